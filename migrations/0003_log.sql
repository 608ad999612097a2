-- +goose Up
-- At most one row: the level at which every node logs for now, whatever its settings say.
CREATE TABLE log_level (
    single boolean PRIMARY KEY DEFAULT true CHECK (single),
    level  integer NOT NULL,
    until  timestamptz NOT NULL
);

CREATE TABLE nodes (
    id          text PRIMARY KEY,
    seen_at     timestamptz NOT NULL,
    master_keys text[] NOT NULL -- the fingerprints of those that the node holds
) WITH (fillfactor = 50);

-- A step changes only seq and mac. No index may name them, and pages keep room, so that the update stays on its page.
CREATE TABLE instances (
    id              uuid PRIMARY KEY,
    seq             bigint NOT NULL,
    epoch           bigint NOT NULL,
    started_at      timestamptz NOT NULL,
    ended_at        timestamptz,
    wake_at         timestamptz,
    held_until      timestamptz,
    tenant          text NOT NULL,
    name            text NOT NULL,
    version         text NOT NULL,
    status          text NOT NULL,
    started_by      text NOT NULL,
    correlation_id  text NOT NULL,
    idempotency_key text NOT NULL,
    owner           text NOT NULL,
    key             bytea,
    mac             bytea
) WITH (fillfactor = 70, autovacuum_vacuum_scale_factor = 0.02, autovacuum_analyze_scale_factor = 0.02);

CREATE UNIQUE INDEX instances_by_key ON instances (tenant, name, idempotency_key) WHERE idempotency_key <> '';
CREATE INDEX instances_by_owner ON instances (owner) WHERE owner <> '' AND owner <> 'backlog';
CREATE INDEX instances_in_backlog ON instances (tenant, started_at) WHERE owner = 'backlog';

-- Every row passes started_at > '-infinity', but only lists say so. That keeps look-ups by id or key off these
-- indexes: on a nearly empty table the planner finds them as cheap as the right one, and its plan is cached.
CREATE INDEX instances_by_time ON instances (tenant, started_at, id) WHERE started_at > '-infinity';
CREATE INDEX instances_by_name ON instances (tenant, name, started_at, id) WHERE started_at > '-infinity';
CREATE INDEX instances_by_status ON instances (tenant, status, started_at, id) WHERE started_at > '-infinity';
CREATE INDEX instances_by_starter ON instances (tenant, started_by, started_at, id) WHERE started_at > '-infinity';
CREATE INDEX instances_by_correlation ON instances (tenant, correlation_id, started_at, id)
    WHERE started_at > '-infinity' AND correlation_id <> '';

-- These have no foreign keys, which would cost a look-up and a lock for each row. The statement that writes them
-- writes the instance's row too.
CREATE TABLE commits (
    instance_id uuid NOT NULL,
    first_seq   bigint NOT NULL,
    last_seq    bigint NOT NULL,
    tenant      text NOT NULL,
    mac         bytea NOT NULL,
    body        bytea NOT NULL,
    PRIMARY KEY (instance_id, last_seq)
);

CREATE TABLE payloads (
    instance_id uuid NOT NULL,
    tenant      text NOT NULL,
    hash        bytea NOT NULL,
    body        bytea NOT NULL,
    PRIMARY KEY (instance_id, hash)
);

CREATE TABLE snapshots (
    instance_id uuid PRIMARY KEY,
    seq         bigint NOT NULL,
    tenant      text NOT NULL,
    body        bytea NOT NULL
);

-- The committer waits while a large body is compressed, so prefer the faster method where the server has it.
-- +goose StatementBegin
DO $$ BEGIN
    ALTER TABLE commits ALTER body SET COMPRESSION lz4;
    ALTER TABLE payloads ALTER body SET COMPRESSION lz4;
    ALTER TABLE snapshots ALTER body SET COMPRESSION lz4;
EXCEPTION WHEN feature_not_supported THEN NULL;
END $$;
-- +goose StatementEnd
