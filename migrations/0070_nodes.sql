-- +goose Up
CREATE TABLE nodes (
    id          text PRIMARY KEY,
    seen_at     timestamptz NOT NULL,
    master_keys text[] NOT NULL -- the fingerprints of those that the node holds
) WITH (fillfactor = 50);
