package store

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/internal/record"
)

func definition(name, version string) record.Definition {
	return record.Definition{Tenant: ann.Tenant, Name: name, Version: version, Digest: "d", Source: []byte("do: []"), PublishedBy: ann.User}
}

func TestDefinitionNeverChanges(t *testing.T) {
	s, ctx := fresh(t), t.Context()
	d := definition("shop.order", "1.0.0")
	d.Title, d.Summary, d.Documents = "a\x00b", "é", map[string][]byte{"api\x00.yaml": {0xff}, "empty": {}}
	d.PublishedAt = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	ok(t, s.PutDefinition(ctx, d))
	ok(t, s.PutDefinition(ctx, d))
	edited := d
	edited.Digest, edited.Source = "other", []byte("other")
	is(t, s.PutDefinition(ctx, edited), record.ErrConflict)
	equal(t, must(s.Definition(ctx, d.Tenant, d.Name, d.Version)), d)
	equal(t, query[string](t, s, `SELECT actor || ' ' || action FROM audit`), []string{"ann definition.published"})

	is(t, errOf(s.Definition(ctx, zed.Tenant, d.Name, d.Version)), record.ErrNotFound)
	is(t, errOf(s.LatestVersion(ctx, zed.Tenant, d.Name)), record.ErrNotFound)
	is(t, errOf(s.LatestVersion(ctx, d.Tenant, "\x00")), record.ErrNotFound)
	refused(t, s.PutDefinition(ctx, definition("\x00", "1.0.0")), 422)
}

func TestListDefinitions(t *testing.T) {
	s, ctx := fresh(t), t.Context()
	for _, d := range [][2]string{{"b", "1.9.0"}, {"b", "1.10.0"}, {"b", "1.10.0-rc.1"}, {"c", "0.1.0"}, {"a", "2.0.0"}} {
		ok(t, s.PutDefinition(ctx, definition(d[0], d[1])))
	}
	equal(t, must(s.LatestVersion(ctx, ann.Tenant, "b")), "1.10.0")
	for filter, want := range map[record.DefinitionFilter][]string{
		{}:                             {"a2.0.0", "b1.10.0", "c0.1.0"},
		{AllVersions: true}:            {"a2.0.0", "b1.10.0", "b1.10.0-rc.1", "b1.9.0", "c0.1.0"},
		{Name: "b", AllVersions: true}: {"b1.10.0", "b1.10.0-rc.1", "b1.9.0"},
	} {
		equal(t, pages(t, func(p record.Paging) (record.Page[record.Definition], error) {
			return s.ListDefinitions(ctx, ann.Tenant, filter, p)
		}, func(d record.Definition) string { return d.Name + d.Version }), want)
	}
}

func TestVersionRank(t *testing.T) {
	t.Parallel()
	rising := []string{
		"0.9.9", "1.0.0-2", "1.0.0-11", "1.0.0-1a", "1.0.0-a", "1.0.0-a+z", "1.0.0-a.1", "1.0.0-a.b", "1.0.0-a-b", "1.0.0-b.2", "1.0.0-b.11",
		"1.0.0", "1.0.0+a-b", "1.0.1", "1.2.0", "1.10.0", "9.0.0", "99999999999999999999999.0.0",
	}
	sorted := slices.Clone(rising)
	slices.Reverse(sorted)
	slices.SortStableFunc(sorted, func(a, b string) int { return bytes.Compare(versionRank(a), versionRank(b)) })
	equal(t, sorted, rising)
}
