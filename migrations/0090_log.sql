-- +goose Up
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
