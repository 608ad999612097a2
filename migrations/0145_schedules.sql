-- +goose Up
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
