-- +goose Up
CREATE TABLE webhooks (
    tenant     text NOT NULL,
    name       text COLLATE "C" NOT NULL,
    url        text NOT NULL,
    events     text[] NOT NULL,
    sealed_key bytea NOT NULL,
    updated_by text NOT NULL,
    updated_at timestamptz NOT NULL DEFAULT now(),
    tried_at   timestamptz,
    failure    text NOT NULL DEFAULT '',
    PRIMARY KEY (tenant, name)
);
