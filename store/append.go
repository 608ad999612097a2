package store

import (
	"bytes"
	"cmp"
	"context"
	_ "embed"
	"slices"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/light-workflow/light-workflow/internal/record"
)

//go:embed append.sql
var appendSQL string

//go:embed step.sql
var stepSQL string

// appendSettings spare each batch the planning, and keep one locked row from holding up the node for long.
const appendSettings = useIndexes + `,
	set_config('plan_cache_mode', 'force_generic_plan', true), set_config('lock_timeout', '2s', true)`

// writeLog checks the appends against their rows, and writes the rows and logs of those that pass.
// No two may be of one instance.
func writeLog(ctx context.Context, db database, appends []*record.Append) (won map[uuid.UUID]bool, err error) {
	sql, args := statementFor(appends)
	ids, err := allUnder(ctx, db, appendSettings, pgx.RowTo[[16]byte], sql, args)
	won = make(map[uuid.UUID]bool, len(ids))
	for _, id := range ids {
		won[id] = true
	}
	return won, err
}

func statementFor(appends []*record.Append) (sql string, args []any) {
	a := appends[0]
	row, c := &a.Instance, a.Commit
	// Text that cannot be stored goes the long way, where the server says what is wrong with it.
	if len(appends) > 1 || a.Seq == 0 || c == nil || a.Snapshot != nil || len(a.Payloads) > 0 || !storable(row.Tenant+row.Version+row.Owner) {
		return appendSQL, appendArgs(appends)
	}
	return stepSQL, []any{
		idOf(row.Ref), row.Tenant, a.Seq, a.Epoch, a.Yields,
		row.Version, string(row.Status), nullTime(row.EndedAt), row.Seq, row.MAC, row.Owner, row.Epoch, nullTime(row.WakeAt),
		c.First, c.Last, c.Body, c.MAC,
	}
}

// lockOrder is the same on every node, so that batches wait for each other and do not deadlock.
// An update locks an id; a creation may wait on an idempotency key.
func lockOrder(a, b *record.Append) int {
	x, y := &a.Instance, &b.Instance
	byID := bytes.Compare(x.ID[:], y.ID[:])
	if a.Seq == 0 && b.Seq == 0 {
		return cmp.Or(cmp.Compare(x.Tenant, y.Tenant), cmp.Compare(x.Name, y.Name), cmp.Compare(x.IdempotencyKey, y.IdempotencyKey), byID)
	}
	return cmp.Or(cmp.Compare(min(b.Seq, 1), min(a.Seq, 1)), byID)
}

// appendArgs turns appends into the arrays of append.sql, in its order.
func appendArgs(appends []*record.Append) []any {
	type row = *record.Append
	type payload struct {
		of row
		record.Payload
	}
	rows := slices.SortedFunc(slices.Values(appends), lockOrder)
	var (
		commits, snapshots []row
		payloads           []payload
	)
	for _, a := range rows {
		if a.Commit != nil {
			commits = append(commits, a)
		}
		if a.Snapshot != nil {
			snapshots = append(snapshots, a)
		}
		for _, p := range a.Payloads {
			payloads = append(payloads, payload{a, p})
		}
	}
	id := func(a row) pgtype.UUID { return idOf(a.Instance.Ref) }
	tenant := func(a row) string { return a.Instance.Tenant }
	return []any{
		column(rows, id),
		column(rows, tenant),
		column(rows, func(a row) int64 { return a.Seq }),
		column(rows, func(a row) int64 { return a.Epoch }),
		column(rows, func(a row) bool { return a.Yields }),

		column(rows, func(a row) string { return a.Instance.Version }),
		column(rows, func(a row) string { return string(a.Instance.Status) }),
		column(rows, func(a row) nullTime { return nullTime(a.Instance.EndedAt) }),
		column(rows, func(a row) int64 { return a.Instance.Seq }),
		column(rows, func(a row) []byte { return a.Instance.MAC }),
		column(rows, func(a row) string { return a.Instance.Owner }),
		column(rows, func(a row) int64 { return a.Instance.Epoch }),
		column(rows, func(a row) nullTime { return nullTime(a.Instance.WakeAt) }),

		column(rows, func(a row) string { return a.Instance.Name }),
		column(rows, func(a row) string { return a.Instance.StartedBy }),
		column(rows, func(a row) time.Time { return a.Instance.StartedAt }),
		column(rows, func(a row) string { return a.Instance.CorrelationID }),
		column(rows, func(a row) string { return a.Instance.IdempotencyKey }),
		column(rows, func(a row) []byte { return a.Instance.Key }),

		column(commits, id),
		column(commits, tenant),
		column(commits, func(a row) int64 { return a.Commit.First }),
		column(commits, func(a row) int64 { return a.Commit.Last }),
		column(commits, func(a row) []byte { return a.Commit.Body }),
		column(commits, func(a row) []byte { return a.Commit.MAC }),

		column(payloads, func(p payload) pgtype.UUID { return id(p.of) }),
		column(payloads, func(p payload) string { return tenant(p.of) }),
		column(payloads, func(p payload) []byte { return p.Hash[:] }),
		column(payloads, func(p payload) []byte { return p.Body }),

		column(snapshots, id),
		column(snapshots, tenant),
		column(snapshots, func(a row) int64 { return a.Snapshot.Seq }),
		column(snapshots, func(a row) []byte { return a.Snapshot.Body }),
	}
}
