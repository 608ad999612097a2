package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/record"
)

// TaskChanges returns at most limit of the tenants' tasks that were written since the cursor. With
// the empty cursor it returns none, and the cursor of now.
//
// A cursor is a snapshot of the database's transactions. A counter or a time would miss the writes
// that took their number early and committed late.
func (s *Store) TaskChanges(ctx context.Context, tenants []string, cursor string, limit int) (record.TaskChanges, error) {
	now, err := one(ctx, s.pool, pgx.RowTo[string], `SELECT pg_current_snapshot()::text`)
	if err != nil || cursor == "" || cursor == now {
		return record.TaskChanges{Cursor: now}, err
	}
	tasks, err := allUnder(ctx, s.pool, planAfresh, scanTask, `
		SELECT `+taskColumns+`, NULL::bytea FROM worklist w
		WHERE tenant = ANY($1) AND pg_visible_in_snapshot(changed, $3::text::pg_snapshot) AND (
			changed >= pg_snapshot_xmax($2::text::pg_snapshot) AND changed < pg_snapshot_xmax($3::text::pg_snapshot)
			OR changed = ANY(ARRAY(SELECT pg_snapshot_xip($2::text::pg_snapshot))))
		LIMIT $4`, []any{tenants, cursor, now, limit})
	return record.TaskChanges{Tasks: column(tasks, unplaced), Cursor: now}, err
}
