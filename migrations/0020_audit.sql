-- +goose Up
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
