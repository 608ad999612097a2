package store

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/metrics"
	"github.com/light-workflow/light-workflow/internal/record"
)

// A batch is so many instances or events, whichever comes first, or so many rows of another table.
const (
	expiredInstances = 200
	expiredEvents    = 20_000
	expiredRows      = 2000
)

// Expire deletes what is older than each tenant's retention. It works in small transactions, and rests
// for as long as each took. Nodes that do so at once pass over each other's rows.
func (s *Store) Expire(ctx context.Context, retentionOf func(tenant string) record.Retention) error {
	tenants, err := all(ctx, s.background, pgx.RowTo[string], `WITH RECURSIVE `+tenantsOf("definitions", "true")+`, `+tenantsOf("audit", "true")+`
		SELECT name FROM definitions_tenants WHERE name IS NOT NULL UNION SELECT name FROM audit_tenants WHERE name IS NOT NULL`)
	for _, tenant := range tenants {
		keep := retentionOf(tenant)
		if keep.Instances > 0 {
			for _, status := range []record.Status{record.Completed, record.Faulted, record.Cancelled} {
				err = errors.Join(err, s.expireInstances(ctx, tenant, status, keep.Instances))
			}
			err = errors.Join(err, s.expireRows(ctx, "broadcasts", "serial", "sent_at", "body IS NULL", tenant, keep.Instances))
		}
		if keep.Audit > 0 {
			const allowanceWindow = 24 * time.Hour
			err = errors.Join(err, s.expireRows(ctx, "audit", "id", "at", "true", tenant, keep.Audit),
				s.expireRows(ctx, "model_usage", "id", "at", "true", tenant, max(keep.Audit, allowanceWindow)))
		}
	}
	return err
}

// expireInstances goes by the index of start times, since what ended before a time also started before it.
func (s *Store) expireInstances(ctx context.Context, tenant string, status record.Status, age time.Duration) error {
	type expired struct {
		ID        pgtype.UUID
		StartedAt time.Time
	}
	var from time.Time
	return s.inBatches(ctx, "instances", func(ctx context.Context, tx pgx.Tx) (int, error) {
		gone, err := allUnder(ctx, tx, planAfresh, pgx.RowToStructByPos[expired], `
			DELETE FROM instances WHERE id = ANY (ARRAY(
				SELECT id FROM (
					SELECT id, sum(seq) OVER (ORDER BY started_at, id) - seq AS before FROM (
						SELECT id, seq, started_at FROM instances
						WHERE tenant = $1 AND status = $2 AND started_at > '-infinity' AND started_at >= $3
							AND started_at < now() - $4::interval AND ended_at < now() - $4::interval AND `+erasable+`
						ORDER BY started_at, id LIMIT $5 FOR UPDATE SKIP LOCKED
					) oldest
				) counted WHERE before < $6))
			RETURNING id, started_at`, []any{tenant, string(status), from, age, expiredInstances, expiredEvents})
		if err != nil || len(gone) == 0 {
			return 0, err
		}
		for _, row := range gone {
			if row.StartedAt.After(from) {
				from = row.StartedAt
			}
		}
		if err := eraseLogs(ctx, tx, column(gone, func(row expired) pgtype.UUID { return row.ID })); err != nil {
			return 0, err
		}
		return len(gone), audit(ctx, tx, identity.Principal{Tenant: tenant, User: identity.Engine}, "instance.expired", string(status),
			map[string]any{"instances": len(gone), "lastStartedAt": from.Format(time.RFC3339Nano)})
	})
}

// expireRows is for a table whose key rises with its time. It looks only at the oldest rows, so it
// costs little when there is nothing to delete.
func (s *Store) expireRows(ctx context.Context, table, key, at, condition, tenant string, age time.Duration) error {
	return s.inBatches(ctx, table, func(ctx context.Context, tx pgx.Tx) (int, error) {
		gone, err := allUnder(ctx, tx, planAfresh, pgx.RowTo[bool], `
			DELETE FROM `+table+` WHERE tenant = $1 AND `+at+` < now() - $2::interval AND `+key+` = ANY (ARRAY(
				SELECT `+key+` FROM `+table+` WHERE tenant = $1 AND `+condition+` ORDER BY `+key+` LIMIT $3))
			RETURNING true`, []any{tenant, age, expiredRows})
		return len(gone), err
	})
}

func (s *Store) inBatches(ctx context.Context, table string, batch func(context.Context, pgx.Tx) (deleted int, err error)) error {
	for {
		began, deleted := time.Now(), 0
		err := transact(ctx, s.background, func(ctx context.Context, tx pgx.Tx) (err error) {
			deleted, err = batch(ctx, tx)
			return err
		})
		if err != nil || deleted == 0 {
			return err
		}
		metrics.Expired.WithLabelValues(table).Add(float64(deleted))
		if !pause(ctx, time.Since(began)) {
			return ctx.Err()
		}
	}
}
