package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/record"
)

// scheduleEventLife is how long a schedule keeps an event while it is paused, or waits for the rest of an all.
const scheduleEventLife = 30 * 24 * time.Hour

// KeepForSchedule turns a delivery into one of the schedule's events, once, and has a job look at it.
func (s *Store) KeepForSchedule(ctx context.Context, ref record.Ref, delivery record.Delivery) error {
	return transact(ctx, s.pool, func(ctx context.Context, tx pgx.Tx) error {
		kept, err := all(ctx, tx, pgx.RowTo[bool], `
			WITH schedule AS (SELECT id FROM schedules WHERE id = $1 AND tenant = $2 FOR KEY SHARE),
			delivered AS (DELETE FROM deliveries WHERE instance_id = $1 AND serial = $3 AND tenant = $2 RETURNING serial),
			expired AS (DELETE FROM schedule_events WHERE schedule_id = $1 AND serial IN (
				SELECT serial FROM schedule_events WHERE schedule_id = $1 AND kept_at < now() - $5::interval LIMIT 10 FOR UPDATE SKIP LOCKED))
			INSERT INTO schedule_events (schedule_id, tenant, serial, body) SELECT id, $2, serial, $4 FROM schedule, delivered RETURNING true`,
			ref.ID, ref.Tenant, delivery.Serial, delivery.Body, scheduleEventLife)
		if err != nil || len(kept) == 0 {
			return err
		}
		return s.enqueueForEngine(ctx, tx, []record.Job{{Kind: record.Fire, Ref: ref}})
	})
}

// ScheduleEvents returns the oldest event that a schedule holds under a key for each of so many
// filters, in their order. The empty key and one filter give the oldest that it has not looked at.
func (s *Store) ScheduleEvents(ctx context.Context, ref record.Ref, key []byte, filters int) ([]record.ScheduleEvent, error) {
	return all(ctx, s.pool, pgx.RowToStructByPos[record.ScheduleEvent], `
		SELECT e.* FROM generate_series(0, $4::integer - 1) f, LATERAL (
			SELECT serial, body, filter, key FROM schedule_events
			WHERE schedule_id = $1 AND key = $3 AND filter = f AND tenant = $2 AND kept_at + $5::interval > now() ORDER BY serial LIMIT 1
		) e ORDER BY f`, ref.ID, ref.Tenant, append([]byte{}, key...), filters, scheduleEventLife)
}

func changeScheduleEvents(ctx context.Context, tx pgx.Tx, c *record.ScheduleChange) (err error) {
	switch {
	case c.Held != nil:
		_, err = tx.Exec(ctx, `UPDATE schedule_events SET key = $4, filter = $5 WHERE schedule_id = $1 AND tenant = $2 AND serial = $3`,
			c.ID, c.Tenant, c.Held.Serial, c.Held.Key, c.Held.Filter)
	case len(c.Taken) > 0:
		_, err = tx.Exec(ctx, `DELETE FROM schedule_events WHERE schedule_id = $1 AND tenant = $2 AND serial = ANY($3)`, c.ID, c.Tenant, c.Taken)
	}
	return err
}
