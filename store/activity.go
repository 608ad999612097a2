package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/record"
)

// TallyInstances counts the instances that started since a time, or the newest of them if there are
// more than most. Hours count from since.
func (s *Store) TallyInstances(ctx context.Context, tenant string, since time.Time, most int) ([]record.Tally, error) {
	return allUnder(ctx, s.pool, planAfresh, pgx.RowToStructByPos[record.Tally], `
		SELECT date_bin('1 hour', started_at, $2), name, status, count(*) FROM (
			SELECT started_at, name, status FROM instances
			WHERE tenant = $1 AND started_at > '-infinity' AND started_at >= $2
			ORDER BY started_at DESC LIMIT $3
		) newest GROUP BY 1, 2, 3 ORDER BY 1, 2, 3`, []any{tenant, since, most})
}

// OldestTasks names the tasks that have waited longest.
func (s *Store) OldestTasks(ctx context.Context, tenant string, most int) ([]record.TaskRef, error) {
	scan := func(row pgx.CollectableRow) (ref record.TaskRef, err error) {
		err = row.Scan(&ref.Tenant, (*[16]byte)(&ref.ID), &ref.Execution)
		return ref, err
	}
	return all(ctx, s.pool, scan, `
		SELECT tenant, instance_id, execution FROM worklist WHERE tenant = $1 AND status = 'waiting' ORDER BY asked_at LIMIT $2`, tenant, most)
}
