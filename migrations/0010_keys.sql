-- +goose Up
CREATE TABLE key_generations (
    generation integer PRIMARY KEY,
    wrapped    bytea NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now()
);
