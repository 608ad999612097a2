-- +goose Up
CREATE TABLE definitions (
    tenant          text NOT NULL,
    name            text COLLATE "C" NOT NULL,
    version         text NOT NULL,
    rank            bytea NOT NULL, -- sorts as the semantic version does
    digest          text NOT NULL,
    title           bytea NOT NULL, -- text cannot hold U+0000
    summary         bytea NOT NULL,
    source          bytea NOT NULL,
    document_names  bytea[] NOT NULL,
    document_bodies bytea[] NOT NULL,
    published_by    text NOT NULL,
    published_at    timestamptz NOT NULL,
    PRIMARY KEY (tenant, name, version)
);
CREATE INDEX definitions_by_rank ON definitions (tenant, name, rank DESC);
