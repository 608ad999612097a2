-- +goose Up
CREATE TABLE key_generations (
    generation integer PRIMARY KEY,
    wrapped    bytea NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE audit (
    tenant  text NOT NULL,
    id      bigint GENERATED ALWAYS AS IDENTITY,
    at      timestamptz NOT NULL DEFAULT clock_timestamp(),
    actor   text NOT NULL,
    action  text NOT NULL,
    subject text NOT NULL,
    detail  bytea NOT NULL,
    PRIMARY KEY (tenant, id)
);
CREATE INDEX audit_by_actor ON audit (tenant, actor, id);
CREATE INDEX audit_by_subject ON audit (tenant, subject, id);

CREATE TABLE tokens (
    id         uuid PRIMARY KEY,
    hash       bytea NOT NULL UNIQUE,
    tenant     text NOT NULL,
    user_name  text NOT NULL,
    roles      text[] NOT NULL,
    created_by text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    expires_at timestamptz,
    revoked_at timestamptz
);
CREATE INDEX tokens_by_time ON tokens (tenant, created_at, id);

CREATE TABLE secrets (
    tenant     text NOT NULL,
    name       text COLLATE "C" NOT NULL,
    sealed     bytea NOT NULL,
    namespaces text[], -- null grants it to all
    updated_by text NOT NULL,
    updated_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (tenant, name)
);

CREATE TABLE grants (
    tenant       text NOT NULL,
    integration  text COLLATE "C" NOT NULL,
    user_name    text COLLATE "C" NOT NULL,
    id           uuid NOT NULL,
    binding      text NOT NULL,
    scopes       text[] NOT NULL,
    sealed       bytea NOT NULL,
    created_at   timestamptz NOT NULL DEFAULT now(),
    lease        uuid, -- the last to be taken
    leased_until timestamptz,
    PRIMARY KEY (tenant, user_name, integration)
);

-- A user has one row for each integration at most, so those that are never finished do not pile up.
CREATE TABLE consents (
    tenant      text NOT NULL,
    integration text NOT NULL,
    user_name   text NOT NULL,
    state_hash  bytea NOT NULL UNIQUE,
    sealed      bytea NOT NULL,
    expires_at  timestamptz NOT NULL,
    PRIMARY KEY (tenant, integration, user_name)
);

CREATE TABLE sessions (
    hash           bytea PRIMARY KEY,
    tenant         text NOT NULL,
    user_name      text NOT NULL,
    sealed         bytea NOT NULL,
    used_at        timestamptz NOT NULL DEFAULT now(),
    expires_at     timestamptz NOT NULL,
    renewing_until timestamptz
);
CREATE INDEX sessions_by_expiry ON sessions (expires_at);
