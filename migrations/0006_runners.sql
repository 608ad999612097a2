-- +goose Up
CREATE TABLE runners (
    tenant     text NOT NULL,
    name       text NOT NULL,
    boot       text NOT NULL,
    setup      bytea NOT NULL,
    state      text NOT NULL DEFAULT 'ready',
    reason     text NOT NULL DEFAULT '',
    seen_at    timestamptz NOT NULL DEFAULT now(),
    changed_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (tenant, name)
);

-- A view of the log, apart from busy_until and the rooms, which change without an event.
CREATE TABLE runner_tasks (
    instance_id   uuid NOT NULL REFERENCES instances ON DELETE CASCADE,
    execution     bigint NOT NULL,
    tenant        text NOT NULL,
    needs         text[] NOT NULL,
    queued_at     timestamptz NOT NULL,
    runner        text NOT NULL,
    attempt       integer NOT NULL,
    seconds       integer NOT NULL,
    log_room      bigint NOT NULL,
    artifact_room bigint NOT NULL,
    -- When the lease expires, or else when a claim that is under way is given up for lost.
    busy_until    timestamptz NOT NULL,
    PRIMARY KEY (instance_id, execution)
) WITH (autovacuum_vacuum_scale_factor = 0.02);

CREATE INDEX runner_tasks_by_runner ON runner_tasks (tenant, runner, queued_at);

CREATE TABLE runner_logs (
    instance_id uuid NOT NULL REFERENCES instances ON DELETE CASCADE,
    id          bigint GENERATED ALWAYS AS IDENTITY,
    tenant      text NOT NULL,
    execution   bigint NOT NULL,
    attempt     integer NOT NULL,
    seq         integer NOT NULL,
    stream      text NOT NULL,
    at          timestamptz NOT NULL DEFAULT now(),
    sealed      bytea NOT NULL,
    PRIMARY KEY (instance_id, id),
    UNIQUE (instance_id, execution, attempt, seq)
);

CREATE TABLE artifacts (
    instance_id uuid NOT NULL REFERENCES instances ON DELETE CASCADE,
    id          uuid NOT NULL,
    tenant      text NOT NULL,
    execution   bigint NOT NULL,
    attempt     integer NOT NULL,
    created_at  timestamptz NOT NULL DEFAULT now(),
    -- The name, size and hash, sealed apart from the content so that a list need not read that.
    description bytea NOT NULL,
    sealed      bytea NOT NULL,
    PRIMARY KEY (instance_id, id)
);

-- Ciphertext does not compress.
ALTER TABLE runner_logs ALTER sealed SET STORAGE EXTERNAL;
ALTER TABLE artifacts ALTER sealed SET STORAGE EXTERNAL;
