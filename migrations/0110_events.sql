-- +goose Up
-- A view of the logs: what each open listen waits for.
CREATE TABLE listeners (
    instance_id uuid NOT NULL,
    execution   bigint NOT NULL,
    tenant      text NOT NULL,
    type        text COLLATE "C" NOT NULL,
    shape       text COLLATE "C" NOT NULL,
    key         bytea NOT NULL
);

CREATE INDEX listeners_by_key ON listeners (tenant, type, shape, key);
CREATE INDEX listeners_by_execution ON listeners (instance_id, execution);

-- The body is encrypted, and is dropped once it has been delivered. The row stays, to tell a repeat.
CREATE TABLE broadcasts (
    serial   bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    sent_at  timestamptz NOT NULL DEFAULT now(),
    tenant   text NOT NULL,
    identity bytea NOT NULL,
    body     bytea,
    UNIQUE (identity, tenant)
);

CREATE TABLE deliveries (
    instance_id uuid NOT NULL,
    serial      bigint NOT NULL,
    tenant      text NOT NULL,
    PRIMARY KEY (instance_id, serial)
);

CREATE INDEX deliveries_by_broadcast ON deliveries (serial, instance_id);
