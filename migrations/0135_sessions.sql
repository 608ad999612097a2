-- +goose Up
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
