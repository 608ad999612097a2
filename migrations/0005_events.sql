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

CREATE INDEX broadcasts_by_tenant ON broadcasts (tenant, serial);

CREATE TABLE deliveries (
    instance_id uuid NOT NULL,
    serial      bigint NOT NULL,
    tenant      text NOT NULL,
    PRIMARY KEY (instance_id, serial)
);

CREATE INDEX deliveries_by_broadcast ON deliveries (serial, instance_id);

CREATE SEQUENCE schedule_revisions;

CREATE TABLE schedules (
    id        uuid PRIMARY KEY,
    revision  bigint NOT NULL DEFAULT nextval('schedule_revisions'),
    tenant    text NOT NULL,
    name      text COLLATE "C" NOT NULL,
    version   text NOT NULL,
    user_name text NOT NULL,
    roles     text[] NOT NULL,
    trigger   text NOT NULL,
    paused    boolean NOT NULL DEFAULT false,
    next_at   timestamptz,
    last_id   uuid NOT NULL DEFAULT '00000000-0000-0000-0000-000000000000',
    last_at   timestamptz,
    failure   bytea NOT NULL DEFAULT '' -- text cannot hold U+0000
);
CREATE INDEX schedules_by_name ON schedules (tenant, name);

-- Encrypted broadcasts. One without a key has not been looked at; one with a key waits for the rest of an all.
CREATE TABLE schedule_events (
    schedule_id uuid NOT NULL REFERENCES schedules ON DELETE CASCADE,
    serial      bigint NOT NULL,
    kept_at     timestamptz NOT NULL DEFAULT now(),
    tenant      text NOT NULL,
    filter      integer NOT NULL DEFAULT 0,
    key         bytea NOT NULL DEFAULT '',
    body        bytea NOT NULL,
    PRIMARY KEY (schedule_id, serial)
);
CREATE INDEX schedule_events_by_key ON schedule_events (schedule_id, key, filter, serial);
CREATE INDEX schedule_events_by_time ON schedule_events (schedule_id, kept_at);

-- The instances of capped workflows that have not ended: those that hold a slot, and those that wait for one.
CREATE TABLE slots (
    instance_id uuid PRIMARY KEY,
    arrival     bigint GENERATED ALWAYS AS IDENTITY,
    ticket      bigint NOT NULL,
    cap         integer NOT NULL,
    held        boolean NOT NULL DEFAULT false,
    tenant      text NOT NULL,
    queue       bytea NOT NULL
);
CREATE INDEX slots_by_queue ON slots (queue, held, arrival);
