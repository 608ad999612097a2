-- +goose Up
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
