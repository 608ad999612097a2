package api_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/identity"
)

const (
	someCatalog = `catalog:
  agents:
    acme-clerk: {description: Files claims, route: acme-fast, skills: [acme-sort], tags: [claims/auto], instructions: Be exact., temperature: 0}
  skills:
    acme-sort: {description: Sorts what a clerk files, instructions: By date., tools: [acme-find]}
  tools:
    acme-find: {description: Finds a file, inputSchema: {type: object}}
    acme-shred: {description: Destroys claims, tags: [claimsets]}
`
	someRoutes = "models: {providers: {p: {type: openai, secret: key}}, routes: {acme-fast: {provider: p, model: m}}}"
)

var (
	_ = guarded(client.ApplyCatalog, authors, 200, given(client.ApplyCatalogParams{Catalog: "catalog: {tools: {theirs: {description: d}}}"}))
	_ = guarded(client.SearchCatalog, readers, 200, func(t *testing.T, w *world) client.SearchCatalogParams {
		someAgent(t, w)
		return client.SearchCatalogParams{}
	})
	_ = guarded(client.GetCatalogEntry, readers, 404, func(t *testing.T, w *world) client.GetCatalogEntryParams {
		return client.GetCatalogEntryParams{CatalogName: someAgent(t, w)}
	})
	_ = guarded(client.ListCatalogRevisions, readers, 200, func(t *testing.T, w *world) client.ListCatalogRevisionsParams {
		return client.ListCatalogRevisionsParams{CatalogName: someAgent(t, w)}
	})
	_ = guarded(client.RetireCatalogEntry, authors, 404, someAgent)

	_ = guarded(client.ApplyModelRoutes, admins, 200, given(client.ApplyModelRoutesParams{Models: strings.ReplaceAll(someRoutes, ours, "")}))
	_ = guarded(client.ListModelRoutes, admins, 200, func(t *testing.T, w *world) client.Paging {
		apitest.Must(t, w.users[admin], client.ApplyModelRoutes, client.ApplyModelRoutesParams{Models: someRoutes})
		return client.Paging{}
	})
	_ = guarded(client.RetireModelRoute, admins, 404, func(t *testing.T, w *world) client.RetireModelRouteParams {
		apitest.Must(t, w.users[admin], client.ApplyModelRoutes, client.ApplyModelRoutesParams{Models: strings.ReplaceAll(someRoutes, "acme-fast", "old")})
		return client.RetireModelRouteParams{Name: "old"}
	})
)

func someAgent(t *testing.T, w *world) client.CatalogName {
	apitest.Must(t, w.users[author], client.ApplyCatalog, client.ApplyCatalogParams{Catalog: "catalog: {agents: {clerk: {description: acme-d, route: r}}}"})
	return client.CatalogName{Kind: "agent", Name: "clerk"}
}

func TestTheCatalogIsSearchedAndDisclosedByLevel(t *testing.T) {
	t.Parallel()
	user := apitest.New(t, apitest.Options{}).User("ada", identity.Author)
	apitest.Must(t, user, client.ApplyCatalog, client.ApplyCatalogParams{Catalog: someCatalog})
	for params, want := range map[client.SearchCatalogParams]string{
		{}:                                    "clerk sort find shred",
		{Query: "CLERK"}:                      "clerk sort",
		{Query: "shred claims"}:               "shred clerk",
		{Tag: "claims"}:                       "clerk",
		{Agent: "acme-clerk", Kind: "tool"}:   "find",
		{Paging: client.Paging{Limit: 3}}:     "clerk sort find shred",
		{Paging: client.Paging{Cursor: "99"}}: "",
	} {
		var names []string
		for entry, err := range client.All(t.Context(), user.Client, client.SearchCatalog, params) {
			if err != nil {
				t.Fatal(err)
			}
			names = append(names, strings.TrimPrefix(entry.Name, ours))
		}
		if got := strings.Join(names, " "); got != want {
			t.Errorf("%+v found %s, want %s", params, got, want)
		}
	}
	for level, want := range map[string]string{"": "", "detail": "acme-fast", "full": "acme-fastBe exact."} {
		if e := apitest.Must(t, user, client.SearchCatalog, client.SearchCatalogParams{Level: level}).Items[0]; e.Route+e.Instructions != want {
			t.Errorf("the level %q shows %+v", level, e)
		}
	}
}

func TestOnlyAChangedEntryGetsARevisionAndABadFileNone(t *testing.T) {
	t.Parallel()
	user := apitest.New(t, apitest.Options{}).User("ada", identity.Author)
	edited := func(old, edit string) client.ApplyCatalogParams {
		return client.ApplyCatalogParams{Catalog: strings.Replace(someCatalog, old, edit, 1)}
	}
	apitest.Must(t, user, client.ApplyCatalog, edited("", ""))
	applied := apitest.Must(t, user, client.ApplyCatalog, edited("Be exact.", "Be quick."))
	if applied.Entries[0].Revision != 2 || applied.Entries[1].Revision != 1 {
		t.Errorf("got %+v", applied.Entries)
	}
	for old, edit := range map[string]string{"route: acme-fast,": "", "type: object": "type: thing", "tools: [": "tool: ["} {
		if p := apitest.Refused(t, 422, user, client.ApplyCatalog, edited(old, edit)); len(p.Errors) != 1 {
			t.Errorf("%s: got %+v", old, p)
		}
	}
	for revision, want := range []string{"Be quick.", "Be exact."} {
		params := client.GetCatalogEntryParams{CatalogName: client.CatalogName{Kind: "agent", Name: "acme-clerk"}, Revision: revision}
		if e := apitest.Must(t, user, client.GetCatalogEntry, params); e.Instructions != want || e.Temperature == nil {
			t.Errorf("revision %d is %+v", revision, e)
		}
	}
}

func TestTheCatalogHasALimit(t *testing.T) {
	t.Parallel()
	user := apitest.New(t, apitest.Options{}).User("ada", identity.Author)
	tools := func(from, count int) client.ApplyCatalogParams {
		var text strings.Builder
		for i := range count {
			fmt.Fprintf(&text, "t%d: {description: d},", from+i)
		}
		return client.ApplyCatalogParams{Catalog: "catalog: {tools: {" + text.String() + "}}"}
	}
	for from := 0; from < 1000; from += 250 {
		apitest.Must(t, user, client.ApplyCatalog, tools(from, 250))
	}
	apitest.Must(t, user, client.ApplyCatalog, tools(999, 1))
	apitest.Refused(t, 413, user, client.ApplyCatalog, tools(999, 2))
}
