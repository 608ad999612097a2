-- +goose Up
CREATE TABLE catalog_revisions (
    tenant     text NOT NULL,
    kind       text COLLATE "C" NOT NULL,
    name       text COLLATE "C" NOT NULL,
    revision   integer NOT NULL,
    active     boolean NOT NULL, -- the only column that changes
    digest     text NOT NULL,
    source     bytea NOT NULL,
    author     text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (tenant, kind, name, revision)
);
CREATE UNIQUE INDEX catalog_active ON catalog_revisions (tenant, kind, name) WHERE active;

CREATE TABLE catalog_stamps (
    tenant text NOT NULL,
    kind   text NOT NULL,
    stamp  bigint NOT NULL,
    PRIMARY KEY (tenant, kind)
);
