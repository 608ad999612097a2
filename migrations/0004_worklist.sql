-- +goose Up
CREATE TABLE worklist (
    instance_id uuid NOT NULL REFERENCES instances ON DELETE CASCADE,
    execution   bigint NOT NULL,
    -- rank and place order the task: by priority and due time while it waits, and then newest first.
    place       bigint NOT NULL,
    asked_at    timestamptz NOT NULL DEFAULT now(),
    changed     xid8 NOT NULL DEFAULT pg_current_xact_id(),
    rank        integer NOT NULL,
    tenant      text NOT NULL,
    status      text NOT NULL,
    tags        uuid[] NOT NULL,
    excluded    uuid[] NOT NULL,
    former      uuid[] NOT NULL DEFAULT '{}',
    search      text NOT NULL,
    summary     bytea NOT NULL,
    detail      bytea NOT NULL,
    PRIMARY KEY (instance_id, execution)
);

CREATE INDEX worklist_by_change ON worklist (tenant, changed);
CREATE INDEX worklist_by_age ON worklist (tenant, asked_at) WHERE status = 'waiting';

-- One row for each tag of each task. An index on the array could find a role's tasks, but not in
-- order, so a first page would have to read them all.
CREATE TABLE worklist_tags (
    instance_id uuid NOT NULL,
    tag         uuid NOT NULL,
    execution   bigint NOT NULL,
    place       bigint NOT NULL,
    rank        integer NOT NULL,
    tenant      text COLLATE "C" NOT NULL,
    status      text COLLATE "C" NOT NULL,
    tags        uuid[] NOT NULL,
    excluded    uuid[] NOT NULL,
    PRIMARY KEY (tag, tenant, status, rank, place, instance_id, execution),
    FOREIGN KEY (instance_id, execution) REFERENCES worklist ON DELETE CASCADE
) WITH (autovacuum_vacuum_scale_factor = 0.02, autovacuum_analyze_scale_factor = 0.02);

CREATE INDEX worklist_tags_by_task ON worklist_tags (instance_id, execution);

CREATE TABLE task_files (
    instance_id uuid NOT NULL REFERENCES instances ON DELETE CASCADE,
    id          uuid NOT NULL,
    execution   bigint NOT NULL,
    tenant      text NOT NULL,
    sealed      bytea NOT NULL,
    PRIMARY KEY (instance_id, execution, id)
);

-- Ciphertext does not compress.
ALTER TABLE task_files ALTER sealed SET STORAGE EXTERNAL;
