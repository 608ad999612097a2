package store

import (
	"context"
	"maps"
	"slices"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/record"
)

// broadcastSQL stores an event and a delivery for each instance that listens for it now. It returns
// no row for a repeat.
const broadcastSQL = `
	WITH RECURSIVE ` + shapesOf + `, reached AS (
		SELECT DISTINCT l.instance_id
		FROM shapes s
		LEFT JOIN unnest($3::text[], $4::bytea[]) AS k (shape, key) ON k.shape = s.shape
		CROSS JOIN LATERAL (
			SELECT instance_id FROM listeners
			WHERE tenant = $1 AND type = s.type AND shape = s.shape AND key = k.key
			UNION ALL
			SELECT instance_id FROM listeners
			WHERE tenant = $1 AND type = s.type AND shape = s.shape AND k.shape IS NULL
			OFFSET 0
		) l
	), stored AS (
		INSERT INTO broadcasts (tenant, identity, body)
		SELECT $1, $5, CASE WHEN EXISTS (SELECT FROM reached) THEN $6::bytea END
		ON CONFLICT DO NOTHING
		RETURNING serial, body IS NOT NULL AS wanted
	), queued AS (
		INSERT INTO deliveries (instance_id, serial, tenant) SELECT instance_id, serial, $1 FROM reached, stored
	)
	SELECT serial, wanted FROM stored`

// Broadcast stores an event for those who listen for it, and has a job deliver it.
func (s *Store) Broadcast(ctx context.Context, b record.Broadcast) error {
	return transact(ctx, s.pool, func(ctx context.Context, tx pgx.Tx) error { return s.broadcast(ctx, tx, b) })
}

func (s *Store) writeBroadcasts(ctx context.Context, tx pgx.Tx, won []*record.Append) error {
	var broadcasts []record.Broadcast
	for _, a := range won {
		broadcasts = append(broadcasts, a.Broadcasts...)
	}
	return s.broadcast(ctx, tx, broadcasts...)
}

func (s *Store) broadcast(ctx context.Context, tx pgx.Tx, broadcasts ...record.Broadcast) error {
	var (
		batch pgx.Batch
		jobs  []record.Job
	)
	batch.Queue(useIndexes)
	for _, b := range broadcasts {
		shapes := slices.Collect(maps.Keys(b.Keys))
		keys := column(shapes, func(shape string) []byte { return b.Keys[shape] })
		batch.Queue(broadcastSQL, b.Tenant, b.Type, shapes, keys, b.Identity, b.Body).Query(func(rows pgx.Rows) error {
			job, wanted := record.Job{Kind: record.Deliver, Ref: record.Ref{Tenant: b.Tenant}}, false
			_, err := pgx.ForEachRow(rows, []any{&job.Serial, &wanted}, func() error {
				if wanted {
					jobs = append(jobs, job)
				}
				return nil
			})
			return err
		})
	}
	if err := tx.SendBatch(ctx, &batch).Close(); err != nil || len(jobs) == 0 {
		return err
	}
	return s.enqueueForEngine(ctx, tx, jobs)
}

// Recipients lists, in order of id, instances above after that have still to be given a broadcast.
func (s *Store) Recipients(ctx context.Context, tenant string, serial int64, after uuid.UUID, limit int) ([]uuid.UUID, error) {
	return all(ctx, s.pool, pgx.RowTo[uuid.UUID], `
		SELECT instance_id FROM deliveries WHERE serial = $2 AND instance_id > $3 AND tenant = $1
		ORDER BY instance_id LIMIT $4`, tenant, serial, after, limit)
}

// NextDelivery returns the oldest broadcast, up to serial, that an instance has still to be given.
func (s *Store) NextDelivery(ctx context.Context, ref record.Ref, serial int64) (record.Delivery, error) {
	return one(ctx, s.pool, pgx.RowToStructByPos[record.Delivery], `
		SELECT serial, (SELECT body FROM broadcasts b WHERE b.serial = d.serial)
		FROM deliveries d WHERE instance_id = $2 AND serial <= $3 AND tenant = $1
		ORDER BY serial LIMIT 1`, ref.Tenant, ref.ID, serial)
}

// Delivered notes that an instance has been given a broadcast.
func (s *Store) Delivered(ctx context.Context, ref record.Ref, serial int64) error {
	_, err := all(ctx, s.pool, pgx.RowTo[bool],
		`DELETE FROM deliveries WHERE instance_id = $2 AND serial = $3 AND tenant = $1 RETURNING true`, ref.Tenant, ref.ID, serial)
	return err
}

// DropBroadcast forgets the content of a broadcast that all have been given.
func (s *Store) DropBroadcast(ctx context.Context, tenant string, serial int64) error {
	_, err := all(ctx, s.pool, pgx.RowTo[bool], `UPDATE broadcasts SET body = NULL WHERE serial = $2 AND tenant = $1 RETURNING true`, tenant, serial)
	return err
}
