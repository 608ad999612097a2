package store

import (
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/light-workflow/light-workflow/internal/record"
)

func rules(name, source string) record.Draft {
	return record.Draft{Kind: "rules", Name: name, Source: []byte(source)}
}

func TestRevisions(t *testing.T) {
	s, ctx := fresh(t), t.Context()
	// state is the active revision and the stamp.
	state := func(revision int, stamp int64) {
		t.Helper()
		entry, err := s.Entry(ctx, ann.Tenant, "rules", "r", 0)
		if revision == 0 {
			is(t, err, record.ErrNotFound)
		}
		equal(t, entry.Revision, revision)
		equal(t, must(s.CatalogStamp(ctx, ann.Tenant, "rules")), stamp)
	}
	put := func(source string, inactive bool, revision int, changed bool) {
		t.Helper()
		draft := rules("r", source)
		draft.Inactive = inactive
		applied := must(s.PutEntries(ctx, ann, draft))[0]
		equal(t, applied, record.Applied{Entry: must(s.Entry(ctx, ann.Tenant, "rules", "r", revision)), Changed: changed})
		equal(t, string(applied.Source), source)
	}
	state(0, 0)
	put("one\x00", false, 1, true)
	put("one\x00", false, 1, false)
	put("two", true, 2, true)
	put("two", true, 2, false)
	state(1, 1)
	put("two", false, 2, true)
	state(2, 2)
	put("one\x00", false, 3, true)
	ok(t, s.ActivateEntryAmong(ctx, ann, "rules", "r", 2, allowAny))
	ok(t, s.ActivateEntryAmong(ctx, ann, "rules", "r", 2, allowAny))
	state(2, 4)
	is(t, s.ActivateEntryAmong(ctx, ann, "rules", "r", 1<<40, allowAny), record.ErrNotFound)
	is(t, s.ActivateEntryAmong(ctx, zed, "rules", "r", 1, allowAny), record.ErrNotFound)
	is(t, s.RetireEntry(ctx, zed, "rules", "r"), record.ErrNotFound)
	is(t, s.RetireEntry(ctx, ann, "rules", "\x00"), record.ErrNotFound)
	equal(t, len(must(s.ActiveEntries(ctx, zed.Tenant, "rules"))), 0)
	ok(t, s.RetireEntry(ctx, ann, "rules", "r"))
	state(0, 5)
	equal(t, query[string](t, s, `SELECT action FROM audit ORDER BY id`),
		[]string{"rules.published", "rules.stored", "rules.activated", "rules.published", "rules.activated", "rules.retired"})
}

func TestEntriesArePutTogetherOrNotAtAll(t *testing.T) {
	s, ctx := fresh(t), t.Context()
	for _, bad := range []record.Draft{rules("a", "again"), rules("", ""), rules("\xff", ""), {Kind: "rules", Name: "b", Digest: "\x00"}} {
		refused(t, errOf(s.PutEntries(ctx, ann, rules("a", "1"), bad)), 422)
	}
	refused(t, errOf(s.PutEntries(ctx, ann, record.Draft{Kind: "rules", Name: "a", Source: make([]byte, maxEntryBytes+1)})), 413)
	equal(t, query[int](t, s, `SELECT count(*) FROM catalog_revisions UNION ALL SELECT count(*) FROM audit`), []int{0, 0})

	must(s.PutEntries(ctx, ann, rules("b", "1"), rules("a", "1"), record.Draft{Kind: "agent", Name: "z"}))
	must(s.PutEntries(ctx, ann, rules("b", "1"), rules("a", "2")))
	show := func(e record.Entry) string { return fmt.Sprint(e.Name, e.Revision, string(e.Source)) }
	for filter, want := range map[record.EntryFilter][]string{
		{}:                                  {"z1", "a2", "b1"},
		{Kind: "rules", AllRevisions: true}: {"a1", "a2", "b1"},
		{Name: "a"}:                         {"a2"},
	} {
		equal(t, pages(t, func(p record.Paging) (record.Page[record.Entry], error) {
			return s.ListEntries(ctx, ann.Tenant, filter, p)
		}, show), want)
	}
	equal(t, column(must(s.ActiveEntries(ctx, ann.Tenant, "rules")), show), []string{"a22", "b11"})
}

func TestRacingPutsEachGetARevision(t *testing.T) {
	s := fresh(t)
	revisions := make([]int, 6)
	var puts sync.WaitGroup
	for i := range revisions {
		puts.Go(func() { revisions[i] = must(s.PutEntries(t.Context(), ann, rules("r", fmt.Sprint(i))))[0].Revision })
	}
	puts.Wait()
	slices.Sort(revisions)
	equal(t, revisions, []int{1, 2, 3, 4, 5, 6})
	equal(t, must(s.Entry(t.Context(), ann.Tenant, "rules", "r", 0)).Revision, 6)
}

func allowAny(record.Entry, []record.Entry) error { return nil }
