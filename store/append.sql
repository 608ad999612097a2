-- Writes a batch of appends, and returns the ids of those that won. appendArgs makes the arguments.
WITH appends AS (
    SELECT * FROM unnest(
        $1::uuid[], $2::text[], $3::bigint[], $4::bigint[], $5::boolean[],
        $6::text[], $7::text[], $8::timestamptz[], $9::bigint[], $10::bytea[], $11::text[], $12::bigint[], $13::timestamptz[],
        $14::text[], $15::text[], $16::timestamptz[], $17::text[], $18::text[], $19::bytea[]
    ) AS a (
        id, tenant, was_seq, was_epoch, yields,
        version, status, ended_at, seq, mac, owner, epoch, wake_at,
        name, started_by, started_at, correlation_id, idempotency_key, key
    )
), updated AS (
    UPDATE instances i
    SET version = a.version, status = a.status, ended_at = a.ended_at, seq = a.seq, mac = a.mac,
        owner = a.owner, epoch = a.epoch, wake_at = a.wake_at, held_until = NULL
    FROM appends a
    -- ANY leaves the planner one way to join: look up each append's row in turn. So rows are locked in
    -- the order given, and no plan walks the whole index.
    WHERE i.id = ANY (ARRAY[a.id]) AND i.tenant = a.tenant
        AND a.was_seq > 0 AND i.seq = a.was_seq AND i.epoch = a.was_epoch
        AND NOT (a.yields AND coalesce(i.held_until > clock_timestamp(), false))
    RETURNING i.id
), created AS (
    INSERT INTO instances (
        id, tenant, version, status, ended_at, seq, mac, owner, epoch, wake_at,
        name, started_by, started_at, correlation_id, idempotency_key, key
    )
    SELECT id, tenant, version, status, ended_at, seq, mac, owner, epoch, wake_at,
        name, started_by, started_at, correlation_id, idempotency_key, key
    FROM appends WHERE was_seq = 0
    ON CONFLICT DO NOTHING
    RETURNING id
), won AS (
    SELECT id FROM updated UNION ALL SELECT id FROM created
), new_commits AS (
    INSERT INTO commits (instance_id, tenant, first_seq, last_seq, body, mac)
    SELECT * FROM unnest($20::uuid[], $21::text[], $22::bigint[], $23::bigint[], $24::bytea[], $25::bytea[]) AS c (id)
    WHERE id IN (SELECT id FROM won)
), new_payloads AS (
    INSERT INTO payloads (instance_id, tenant, hash, body)
    SELECT * FROM unnest($26::uuid[], $27::text[], $28::bytea[], $29::bytea[]) AS p (id)
    WHERE id IN (SELECT id FROM won)
    ON CONFLICT DO NOTHING
), new_snapshots AS (
    INSERT INTO snapshots (instance_id, tenant, seq, body)
    SELECT * FROM unnest($30::uuid[], $31::text[], $32::bigint[], $33::bytea[]) AS s (id)
    WHERE id IN (SELECT id FROM won)
    ON CONFLICT (instance_id) DO UPDATE SET seq = excluded.seq, body = excluded.body
)
SELECT id FROM won
