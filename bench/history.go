package main

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/bench/internal/load"
)

// copyFinished makes $1 copies of the ten instances that have finished, a second apart and with ids in
// that order. Their MACs do not verify, which nothing that is timed asks.
const copyFinished = `
	WITH models AS (
		SELECT row_number() OVER (ORDER BY id) - 1 AS n, * FROM instances WHERE status = 'completed'
	), copies AS MATERIALIZED (
		SELECT m.*, at, (lpad(to_hex((extract(epoch FROM at) * 1000)::bigint), 12, '0') || '7' || left(md5(i::text), 19))::uuid AS copy
		FROM generate_series(1, $1::int) i, LATERAL (SELECT now() - ($1 + 3600 - i) * interval '1 second') t (at), models m
		WHERE m.n = i % 10 ORDER BY i
	), instances AS (
		INSERT INTO instances (id, seq, epoch, started_at, ended_at, tenant, name, version, status, started_by, correlation_id, idempotency_key, owner, mac)
		SELECT copy, seq, epoch, at, at, tenant, name, version, status, started_by, '', '', '', mac FROM copies
	), commits AS (
		INSERT INTO commits SELECT copy, first_seq, last_seq, c.tenant, c.mac, body FROM copies JOIN commits c ON instance_id = id
	), tasks AS (
		INSERT INTO worklist (instance_id, execution, place, asked_at, rank, tenant, status, tags, excluded, search, summary, detail)
		SELECT copy, execution, -(extract(epoch FROM at) * 1e6)::bigint, at, rank, w.tenant, w.status, tags, excluded, search, summary, detail
		FROM copies JOIN worklist w ON instance_id = id RETURNING *
	)
	INSERT INTO worklist_tags SELECT DISTINCT instance_id, unnest(tags), execution, place, rank, tenant, status, tags, excluded FROM tasks`

// office is a node with some finished instances and a worklist, and someone who works on that.
type office struct {
	*node
	approver *client.Client
}

// history compares two nodes whose databases differ only by a million finished instances.
func history(ctx context.Context, l *lab) error {
	service, past := l.service(echo), l.size(1_000_000, 5000)
	young, err := l.newOffice(ctx, service, 0)
	if err != nil {
		return err
	}
	old, err := l.newOffice(ctx, service, past)
	if err != nil {
		return err
	}
	start := func(ctx context.Context, o office) error { return o.run(ctx, "call", load.Order()) }
	for _, c := range []struct {
		what            string
		count, inFlight int
		do              func(context.Context, office) error
	}{
		{"The worklist's first page", 200, 1, func(ctx context.Context, o office) error {
			return fullPage(client.ListTasks.Call(ctx, o.approver, client.ListTasksParams{}))
		}},
		{"The first page of instances", 200, 1, func(ctx context.Context, o office) error {
			return fullPage(client.ListInstances.Call(ctx, o.admin, client.ListInstancesParams{}))
		}},
		{"The same by name and status", 200, 1, func(ctx context.Context, o office) error {
			return fullPage(client.ListInstances.Call(ctx, o.admin, client.ListInstancesParams{Name: "bench.ask", Status: "waiting"}))
		}},
		{"One instance of one call", 200, 1, start},
		{"The same, 64 in flight", 2000, inFlight, start},
	} {
		var medians [2][]time.Duration
		for range 1 + 2*l.rounds() {
			for i, o := range []office{young, old} {
				result, err := load.Run(ctx, l.size(c.count, c.count/10), c.inFlight, func(ctx context.Context, _ int) error { return c.do(ctx, o) })
				if err != nil {
					return err
				}
				medians[i] = append(medians[i], result.Median)
			}
		}
		l.report(fmt.Sprintf("%s: 10 finished; %d", c.what, past), "%s", beside(load.Percentile(medians[0], 50), load.Percentile(medians[1], 50)))
	}
	return nil
}

// newOffice has 1,000 asks waiting. One in ten of its finished instances was an ask for the approver.
func (l *lab) newOffice(ctx context.Context, service string, copies int) (o office, err error) {
	if o.node, err = l.newNode(ctx, askDefinition, load.Definition("call", load.Calls(1, service))); err != nil {
		return o, err
	}
	if o.approver, err = o.newApprover(ctx); err != nil {
		return o, err
	}
	asked, err := o.start(ctx, "ask", map[string]any{"n": 3})
	if err == nil {
		_, err = client.CompleteTask.Call(ctx, o.approver, client.CompleteTaskParams{TaskID: asked.WaitingOn[0].ID, Value: "APPROVED"})
	}
	for i := 0; i < 9 && err == nil; i++ {
		err = o.run(ctx, "call", load.Order())
	}
	if err == nil {
		_, err = o.park(ctx, "ask", 0, 1000)
	}
	if err != nil {
		return o, err
	}
	conn, err := pgx.Connect(ctx, o.database)
	if err != nil {
		return o, err
	}
	defer conn.Close(ctx)
	_, err = conn.Exec(ctx, copyFinished, copies)
	for _, settle := range []string{"VACUUM ANALYZE", "CHECKPOINT"} {
		if err == nil {
			_, err = conn.Exec(ctx, settle)
		}
	}
	return o, err
}
