-- What append.sql does for one append that adds a commit to an instance, and nothing else. A node
-- with little to do writes mostly these, and this plan takes far less to start.
WITH updated AS (
    UPDATE instances
    SET version = $6, status = $7, ended_at = $8, seq = $9, mac = $10, owner = $11, epoch = $12, wake_at = $13, held_until = NULL
    WHERE id = $1 AND tenant = $2 AND seq = $3 AND epoch = $4 AND NOT ($5 AND coalesce(held_until > clock_timestamp(), false))
    RETURNING id, tenant
)
INSERT INTO commits (instance_id, tenant, first_seq, last_seq, body, mac)
SELECT id, tenant, $14, $15, $16, $17 FROM updated
RETURNING instance_id
