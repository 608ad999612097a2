package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/record"
)

// clearViews removes the rows that the log does not account for, before later steps write those that it does.
func (*Store) clearViews(ctx context.Context, tx pgx.Tx, won []*record.Append) error {
	var batch pgx.Batch
	for _, a := range won {
		row, id := a.Instance, idOf(a.Instance.Ref)
		batch.Queue(`UPDATE instances SET name = $2, started_by = $3, started_at = $4, correlation_id = $5, idempotency_key = $6 WHERE id = $1`,
			id, row.Name, row.StartedBy, row.StartedAt, row.CorrelationID, row.IdempotencyKey)
		batch.Queue(`DELETE FROM listeners WHERE instance_id = $1`, id)
		batch.Queue(`DELETE FROM worklist WHERE instance_id = $1 AND execution <> ALL(coalesce($2::bigint[], '{}'))`, id, a.Rebuild.Tasks)
		batch.Queue(`DELETE FROM runner_tasks WHERE instance_id = $1 AND execution <> ALL($2)`,
			id, column(a.RunnerTasks, func(t record.RunnerTask) int64 { return t.Execution }))
		if a.Snapshot == nil {
			batch.Queue(`DELETE FROM snapshots WHERE instance_id = $1`, id)
		}
	}
	return tx.SendBatch(ctx, &batch).Close()
}
