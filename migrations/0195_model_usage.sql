-- +goose Up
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
