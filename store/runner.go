package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
)

const runnerColumns = `tenant, name, boot, setup, state, reason, seen_at, changed_at, seen_at > now() - interval '20 seconds',
	(SELECT count(*) FROM runner_tasks t WHERE t.tenant = r.tenant AND t.runner = r.name)`

// RegisterRunner records the process that now runs under who's name.
func (s *Store) RegisterRunner(ctx context.Context, who identity.Principal, boot string, setup []byte, detail map[string]any) (runner record.Runner, err error) {
	err = transact(ctx, s.pool, func(ctx context.Context, tx pgx.Tx) (err error) {
		runner, err = one(ctx, tx, scanRunner, `
			INSERT INTO runners AS r (tenant, name, boot, setup) VALUES ($1, $2, $3, $4)
			ON CONFLICT (tenant, name) DO UPDATE
			SET boot = $3, setup = $4, seen_at = now(), state = CASE r.state WHEN 'stopping' THEN 'ready' ELSE r.state END
			RETURNING `+runnerColumns, who.Tenant, who.User, boot, setup)
		if err != nil {
			return err
		}
		return audit(ctx, tx, who, "runner.registered", who.User, detail)
	})
	return runner, err
}

// Runner returns a runner.
func (s *Store) Runner(ctx context.Context, tenant, name string) (record.Runner, error) {
	return one(ctx, s.pool, scanRunner, `SELECT `+runnerColumns+` FROM runners r WHERE tenant = $1 AND name = $2`, tenant, name)
}

// ListRunners returns a tenant's runners by name.
func (s *Store) ListRunners(ctx context.Context, tenant string, paging record.Paging) (record.Page[record.Runner], error) {
	return list[record.Runner, string]{
		from:  `SELECT ` + runnerColumns + ` FROM runners r`,
		order: "name",
		scan:  scanRunner,
		key:   func(r record.Runner) string { return r.Name },
		after: func(c *conditions, name string) { c.and("name > ?", name) },
	}.page(ctx, s.pool, ofTenant(tenant), paging)
}

// MoveRunner gives a runner the State, Reason and Setup of to, if it is still in the state from.
// Otherwise the error is record.ErrNotFound.
func (s *Store) MoveRunner(ctx context.Context, who identity.Principal, from record.RunnerState, to record.Runner) (runner record.Runner, err error) {
	err = transact(ctx, s.pool, func(ctx context.Context, tx pgx.Tx) (err error) {
		runner, err = one(ctx, tx, scanRunner, `
			UPDATE runners r SET state = $4, reason = $5, setup = $6, changed_at = now()
			WHERE tenant = $1 AND name = $2 AND state = $3 RETURNING `+runnerColumns,
			who.Tenant, to.Name, string(from), string(to.State), to.Reason, to.Setup)
		if err != nil {
			return err
		}
		return audit(ctx, tx, who, "runner."+string(to.State), to.Name, map[string]any{"was": string(from), "reason": to.Reason})
	})
	return runner, err
}

func scanRunner(row pgx.CollectableRow) (r record.Runner, err error) {
	err = row.Scan(&r.Tenant, &r.Name, &r.Boot, &r.Setup, &r.State, &r.Reason, &r.SeenAt, &r.ChangedAt, &r.Online, &r.Leases)
	return r, err
}
