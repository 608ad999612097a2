package store

import (
	"context"
	"slices"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/light-workflow/light-workflow/internal/record"
)

const (
	runnerTaskColumns = `tenant, instance_id, execution, runner, attempt, seconds, log_room, artifact_room`
	// leaseID is a row's lease.ID as text.
	leaseID = `instance_id || '.' || execution || '.' || attempt`
	// unhurried is for a write whose loss in a crash costs nothing.
	unhurried = useIndexes + `, set_config('synchronous_commit', 'off', true)`
)

// writeRunnerTasks leaves a row as it is while its lease stays the same, and tells every node of the
// tenants that have something new to claim.
func (s *Store) writeRunnerTasks(ctx context.Context, tx pgx.Tx, won []*record.Append) error {
	var (
		batch pgx.Batch
		hints []hint
	)
	for _, a := range won {
		for _, t := range a.RunnerTasks {
			if len(t.Needs) == 0 {
				batch.Queue(`DELETE FROM runner_tasks WHERE instance_id = $1 AND execution = $2`, idOf(t.Ref), t.Execution)
				continue
			}
			batch.Queue(`
				INSERT INTO runner_tasks AS t (`+runnerTaskColumns+`, needs, queued_at, busy_until)
				VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10,
					CASE $4::text WHEN '' THEN '-infinity' ELSE now() + $6::integer * interval '1 second' END)
				ON CONFLICT (instance_id, execution) DO UPDATE
				SET runner = $4, attempt = $5, seconds = $6, log_room = $7, artifact_room = $8, needs = $9, busy_until = excluded.busy_until
				WHERE t.runner = '' OR (t.runner, t.attempt) <> ($4, $5)`,
				t.Tenant, idOf(t.Ref), t.Execution, t.Runner, t.Attempt, t.Seconds, t.LogRoom, t.ArtifactRoom, t.Needs, t.QueuedAt)
			if news := (hint{Tenant: t.Tenant}); t.Runner == "" && !slices.Contains(hints, news) {
				hints = append(hints, news)
			}
		}
	}
	if err := tx.SendBatch(ctx, &batch).Close(); err != nil || len(hints) == 0 {
		return err
	}
	return sendHints(ctx, tx, hints)
}

// ReserveRunnerTask returns the oldest queued task whose needs are all among offers, or none, and
// hides it from other claims for a few seconds. That only spares them the race: the log decides who has it.
func (s *Store) ReserveRunnerTask(ctx context.Context, tenant string, offers []string) ([]record.RunnerTask, error) {
	return allUnder(ctx, s.pool, unhurried, scanRunnerTask, `
		UPDATE runner_tasks SET busy_until = now() + interval '5 seconds'
		WHERE (instance_id, execution) = (
			SELECT instance_id, execution FROM runner_tasks
			WHERE tenant = $1 AND runner = '' AND busy_until < now() AND needs <@ $2
			ORDER BY queued_at LIMIT 1 FOR UPDATE SKIP LOCKED)
		RETURNING `+runnerTaskColumns, []any{tenant, offers})
}

// RunnerTask returns a row of the queue, and how long its lease has left.
func (s *Store) RunnerTask(ctx context.Context, ref record.Ref, execution int64) (task record.RunnerTask, left time.Duration, err error) {
	task, err = one(ctx, s.pool, func(row pgx.CollectableRow) (t record.RunnerTask, err error) {
		err = row.Scan(append(runnerTaskFields(&t), &left)...)
		return t, err
	}, `SELECT `+runnerTaskColumns+`, greatest(busy_until, now()) - now() FROM runner_tasks WHERE tenant = $1 AND instance_id = $2 AND execution = $3`,
		ref.Tenant, idOf(ref), execution)
	return task, left, err
}

// Leases returns the tasks that a runner holds, or for the empty name those that are queued.
func (s *Store) Leases(ctx context.Context, tenant, runner string) ([]record.RunnerTask, error) {
	return all(ctx, s.pool, scanRunnerTask, `SELECT `+runnerTaskColumns+` FROM runner_tasks WHERE tenant = $1 AND runner = $2`, tenant, runner)
}

// RenewLeases notes that a runner lives, and extends and returns those of the leases that it holds.
// A row that is being written is passed over, so that a heartbeat cannot deadlock with a commit.
func (s *Store) RenewLeases(ctx context.Context, tenant, runner string, leases []string) ([]string, error) {
	const held = ` FROM runner_tasks WHERE tenant = $1 AND runner = $2 AND ` + leaseID + ` = ANY($3)`
	return allUnder(ctx, s.pool, unhurried, pgx.RowTo[string], `
		WITH seen AS (
			UPDATE runners SET seen_at = now() WHERE tenant = $1 AND name = $2
		), renewed AS (
			UPDATE runner_tasks SET busy_until = now() + seconds * interval '1 second'
			WHERE (instance_id, execution) IN (SELECT instance_id, execution`+held+` FOR UPDATE SKIP LOCKED)
		)
		SELECT `+leaseID+held, []any{tenant, runner, leases})
}

// Unended returns those of the instances that exist and have not ended.
func (s *Store) Unended(ctx context.Context, tenant string, ids []uuid.UUID) ([]string, error) {
	return all(ctx, s.pool, pgx.RowTo[string], `SELECT id::text FROM instances WHERE tenant = $1 AND id = ANY($2) AND ended_at IS NULL`,
		tenant, column(ids, func(id uuid.UUID) pgtype.UUID { return idOf(record.Ref{ID: id}) }))
}

// Postpone inserts a job outside any append.
func (s *Store) Postpone(ctx context.Context, job record.Job) error {
	return transact(ctx, s.background, func(ctx context.Context, tx pgx.Tx) error { return s.enqueueForEngine(ctx, tx, []record.Job{job}) })
}

func runnerTaskFields(t *record.RunnerTask) []any {
	return []any{&t.Tenant, (*[16]byte)(&t.ID), &t.Execution, &t.Runner, &t.Attempt, &t.Seconds, &t.LogRoom, &t.ArtifactRoom}
}

func scanRunnerTask(row pgx.CollectableRow) (t record.RunnerTask, err error) {
	err = row.Scan(runnerTaskFields(&t)...)
	return t, err
}
