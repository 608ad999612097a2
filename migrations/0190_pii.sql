-- +goose Up
CREATE TABLE pii_tokens (
    created_at timestamptz NOT NULL DEFAULT now(),
    tenant     text NOT NULL,
    token      text NOT NULL,
    hash       bytea NOT NULL UNIQUE,
    sealed     bytea NOT NULL,
    PRIMARY KEY (token, tenant)
);
