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

CREATE TABLE pii_tokens (
    created_at timestamptz NOT NULL DEFAULT now(),
    tenant     text NOT NULL,
    token      text NOT NULL,
    hash       bytea NOT NULL UNIQUE,
    sealed     bytea NOT NULL,
    PRIMARY KEY (token, tenant)
);

CREATE TABLE model_usage (
    id            bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    at            timestamptz NOT NULL DEFAULT now(),
    status        int NOT NULL DEFAULT 0,
    tries         int NOT NULL DEFAULT 0,
    millis        bigint NOT NULL DEFAULT 0,
    input_tokens  bigint NOT NULL DEFAULT 0,
    output_tokens bigint NOT NULL DEFAULT 0,
    tenant        text NOT NULL,
    actor         text NOT NULL,
    route         text NOT NULL,
    provider      text NOT NULL DEFAULT '',
    model         text NOT NULL DEFAULT ''
);

CREATE INDEX model_usage_by_caller ON model_usage (tenant, actor, route, at);
CREATE INDEX model_usage_by_tenant ON model_usage (tenant, id);
