package store

import (
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/internal/record"
)

func TestLogReadsBackAsWritten(t *testing.T) {
	s, ctx := fresh(t), t.Context()
	first := creation()
	first.Instance.CorrelationID, first.Instance.IdempotencyKey, first.Instance.Key = "c", "k", []byte{0, 1}
	first.Payloads = []record.Payload{{Hash: record.Hash{1}, Body: []byte("\x00large")}}
	ref := written(t, s, first).Instance.Ref
	equal(t, must(s.History(ctx, ref)), record.History{Instance: first.Instance, Commits: []record.Commit{*first.Commit}})

	second := following(first)
	second.Payloads = append(first.Payloads, first.Payloads[0])
	second.Snapshot = &record.Snapshot{Seq: 4, Body: []byte("old")}
	third := following(written(t, s, second))
	third.Snapshot = &record.Snapshot{Seq: 6, Body: []byte("new")}
	fourth := following(written(t, s, third))
	rowOnly := following(written(t, s, fourth))
	rowOnly.Commit, rowOnly.Instance = nil, fourth.Instance
	row := &rowOnly.Instance
	row.Version, row.Status, row.Owner, row.Epoch = "2.0.0", record.Completed, "", 2
	row.EndedAt, row.WakeAt = row.StartedAt.Add(time.Second), row.StartedAt.Add(time.Hour)
	written(t, s, rowOnly)

	equal(t, must(s.History(ctx, ref)), record.History{Instance: *row, Snapshot: third.Snapshot, Commits: []record.Commit{*fourth.Commit}})
	equal(t, must(s.Instance(ctx, ref)), *row)
	equal(t, must(s.InstanceByKey(ctx, ref.Tenant, row.Name, "k")), *row)
	equal(t, must(s.Commits(ctx, ref, 3, 2)), []record.Commit{*second.Commit, *third.Commit})
	equal(t, must(s.Payloads(ctx, ref, []record.Hash{{1}, {2}})), first.Payloads)
	equal(t, must(s.Seqs(ctx, []record.Ref{ref, {Tenant: ref.Tenant, ID: uuid.New()}})), map[record.Ref]int64{ref: 8})
}

func TestLogIsItsTenantsAlone(t *testing.T) {
	s, ctx := fresh(t), t.Context()
	a := creation()
	a.Instance.IdempotencyKey = "k"
	a.Payloads = []record.Payload{{Hash: record.Hash{1}, Body: []byte("large")}}
	written(t, s, a)
	for _, tenant := range []string{zed.Tenant, "", "acme\x00", "\xff"} {
		ref := record.Ref{Tenant: tenant, ID: a.Instance.ID}
		is(t, errOf(s.Instance(ctx, ref)), record.ErrNotFound)
		is(t, errOf(s.History(ctx, ref)), record.ErrNotFound)
		is(t, errOf(s.InstanceByKey(ctx, tenant, a.Instance.Name, "k")), record.ErrNotFound)
		is(t, s.Hold(ctx, ref), record.ErrNotFound)
		equal(t, len(must(s.Commits(ctx, ref, 0, 9))), 0)
		equal(t, len(must(s.Payloads(ctx, ref, []record.Hash{{1}}))), 0)
		equal(t, len(must(s.Seqs(ctx, []record.Ref{ref}))), 0)
		equal(t, must(s.ListInstances(ctx, tenant, record.InstanceFilter{}, record.Paging{})).Items, []record.Instance{})
	}
	foreign := following(a)
	foreign.Instance.Tenant = zed.Tenant
	is(t, s.Append(ctx, foreign), record.ErrConflict)
}

func TestListInstances(t *testing.T) {
	s := fresh(t)
	start := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	for i := range byte(7) {
		a := creation()
		// Three share each time, so pages break between rows that only the id orders.
		a.Instance.ID, a.Instance.StartedAt = uuid.UUID{i}, start.Add(time.Duration(i/3)*time.Microsecond)
		if i%2 == 1 {
			a.Instance.Name, a.Instance.StartedBy = "shop.refund", "bob"
		}
		if i%3 == 0 {
			a.Instance.Status, a.Instance.CorrelationID = record.Faulted, "c"
		}
		written(t, s, a)
	}
	for filter, want := range map[record.InstanceFilter][]byte{
		{}:                                     {6, 5, 4, 3, 2, 1, 0},
		{Name: "shop.refund"}:                  {5, 3, 1},
		{StartedBy: "ann"}:                     {6, 4, 2, 0},
		{Status: record.Faulted}:               {6, 3, 0},
		{CorrelationID: "c", StartedBy: "bob"}: {3},
		{CorrelationID: "\x00"}:                nil,
		{Status: "\xff"}:                       nil,
	} {
		equal(t, pages(t, func(p record.Paging) (record.Page[record.Instance], error) {
			return s.ListInstances(t.Context(), ann.Tenant, filter, p)
		}, func(i record.Instance) byte { return i.ID[0] }), want)
	}
	for _, paging := range []record.Paging{{Cursor: "?"}, {Cursor: "NDI"}, {Limit: -1}} {
		refused(t, errOf(s.ListInstances(t.Context(), ann.Tenant, record.InstanceFilter{}, paging)), 422)
	}
}
