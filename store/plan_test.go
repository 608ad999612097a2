package store

import (
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/record"
)

// counting runs use in a transaction, and returns by how much it raised one of the server's statistics.
func counting(t *testing.T, conn *pgx.Conn, figure string, use func(pgx.Tx)) (rise int64) {
	t.Helper()
	ok(t, pgx.BeginFunc(t.Context(), conn, func(tx pgx.Tx) error {
		var before, after int64
		ok(t, tx.QueryRow(t.Context(), figure).Scan(&before))
		use(tx)
		ok(t, tx.QueryRow(t.Context(), figure).Scan(&after))
		rise = after - before
		return nil
	}))
	return rise
}

const rowsRead = `SELECT sum(pg_stat_get_xact_tuples_returned(oid)) FROM pg_class WHERE relname ~ '^(instances|commits|snapshots)'`

func TestPlansMadeOnEmptyTablesStayCheap(t *testing.T) {
	s, ctx := disposable(t), t.Context()
	execute(t, s, `ALTER TABLE instances SET (autovacuum_enabled = off); ALTER TABLE commits SET (autovacuum_enabled = off)`)
	execute(t, s, `VACUUM ANALYZE instances, commits, snapshots`)
	conn := must(pgx.Connect(ctx, urlOf(s)))
	defer conn.Close(ctx)
	use := func(tx pgx.Tx) {
		a := creation()
		a.Instance.IdempotencyKey = a.Instance.ID.String()
		// The second goes by step.sql, and the third by append.sql.
		step := following(a)
		withSnapshot := following(step)
		withSnapshot.Snapshot = &record.Snapshot{Body: []byte{}}
		for _, a := range []*record.Append{a, step, withSnapshot} {
			equal(t, len(must(writeLog(ctx, tx, []*record.Append{a}))), 1)
		}
		row := a.Instance
		must(one(ctx, tx, scanInstance, instanceByID, row.Tenant, idOf(row.Ref)))
		must(one(ctx, tx, scanInstance, instanceByKey, row.Tenant, row.Name, row.IdempotencyKey))
		must(one(ctx, tx, scanHistory, historyByID, row.Tenant, idOf(row.Ref)))
	}
	counting(t, conn, rowsRead, use)
	execute(t, s, `
		INSERT INTO instances (id, seq, epoch, started_at, tenant, name, version, status, started_by, correlation_id, idempotency_key, owner)
		SELECT gen_random_uuid(), 2, 1, now(), 'acme', 'shop.order', '1.0.0', 'running', 'ann', '', n, 'a' FROM generate_series(1, 1000) n;
		INSERT INTO commits SELECT id, 9, 10, tenant, '', '' FROM instances;
		INSERT INTO snapshots SELECT id, 10, tenant, '' FROM instances ON CONFLICT DO NOTHING`)
	if read := counting(t, conn, rowsRead, use); read < 1 || read > 20 {
		t.Errorf("one instance's statements read %d rows", read)
	}
}

func TestStepUpdatesNoIndex(t *testing.T) {
	s, ctx := disposable(t), t.Context()
	conn := must(pgx.Connect(ctx, urlOf(s)))
	defer conn.Close(ctx)
	a := following(written(t, s, creation()))
	a.Instance.WakeAt = a.Instance.StartedAt
	equal(t, counting(t, conn, `SELECT pg_stat_get_xact_tuples_hot_updated('instances'::regclass)`, func(tx pgx.Tx) {
		must(writeLog(ctx, tx, []*record.Append{a}))
	}), 1)
}
