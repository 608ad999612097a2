package console

import (
	"cmp"
	"strconv"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// shelf is one kind of thing in the catalog.
type shelf struct {
	kind, label string
	searchable  bool
	list        func(*visit, string) (client.Page[article], error)
	get         func(v *visit, kind, name string) (article, error)
}

// article is what the catalog shows of an agent, a rule set or the like.
type article struct {
	name, about, edition string
	tags                 []string
	// text and fields are absent in a list.
	text   string
	fields map[string]any
}

var shelves = []shelf{
	{"rule-set", "Rule sets", false, listRuleSets, getRuleSet},
	{"agent", "Agents", true, listEntries, getEntry},
	{"skill", "Skills", true, listEntries, getEntry},
	{"tool", "Tools", true, listEntries, getEntry},
	{"endpoint", "Endpoints", true, listEndpoints, getEndpoint},
}

// showCatalog takes an article's name from the query, since an endpoint's has slashes.
func showCatalog(v *visit) error {
	kind := cmp.Or(v.query("kind"), shelves[0].kind)
	for _, s := range shelves {
		if s.kind == kind {
			return v.showShelf(s)
		}
	}
	return problem.NotFound("the catalog has no kind %.50q", kind)
}

func (v *visit) showShelf(s shelf) error {
	if name := v.query("name"); name != "" {
		a, err := s.get(v, s.kind, name)
		if err != nil {
			return err
		}
		return v.show(frame{title: a.name, section: "/catalog"}, articlePage(s, a))
	}
	articles, err := s.list(v, s.kind)
	if err != nil {
		return err
	}
	return v.show(frame{title: s.label, section: "/catalog"}, catalogPage(v, s, articles))
}

func articlesOf[T any](page client.Page[T], each func(T) article) client.Page[article] {
	articles := client.Page[article]{NextCursor: page.NextCursor}
	for _, item := range page.Items {
		articles.Items = append(articles.Items, each(item))
	}
	return articles
}

func revision(n int) string { return "Revision " + strconv.Itoa(n) }

func listRuleSets(v *visit, _ string) (client.Page[article], error) {
	page, err := call(v, client.ListRuleSets, client.ListRuleSetsParams{Paging: v.paging()})
	return articlesOf(page, ofRuleSet), err
}

func getRuleSet(v *visit, _, name string) (article, error) {
	set, err := call(v, client.GetRuleSet, client.GetRuleSetParams{Name: name})
	return ofRuleSet(set), err
}

func ofRuleSet(set client.RuleSet) article {
	return article{name: set.Name, about: "Published by " + set.PublishedBy, edition: revision(set.Revision), text: set.RuleSet}
}

func listEntries(v *visit, kind string) (client.Page[article], error) {
	page, err := call(v, client.SearchCatalog, client.SearchCatalogParams{Kind: kind, Query: v.query("q"), Paging: v.paging()})
	return articlesOf(page, ofEntry), err
}

func getEntry(v *visit, kind, name string) (article, error) {
	entry, err := call(v, client.GetCatalogEntry, client.GetCatalogEntryParams{CatalogName: client.CatalogName{Kind: kind, Name: name}})
	return ofEntry(entry), err
}

func ofEntry(e client.CatalogEntry) article {
	return article{
		name: e.Name, about: e.Description, edition: revision(e.Revision), tags: e.Tags,
		fields: without(value.From(e), "kind", "name", "description", "revision", "tags"),
	}
}

func listEndpoints(v *visit, _ string) (client.Page[article], error) {
	page, err := call(v, client.ListOperations, client.ListOperationsParams{Query: v.query("q"), Paging: v.paging()})
	return articlesOf(page, ofEndpoint), err
}

func getEndpoint(v *visit, _, id string) (article, error) {
	endpoint, err := call(v, client.GetOperation, client.GetOperationParams{EndpointID: id, Level: "behavior"})
	return ofEndpoint(endpoint), err
}

func ofEndpoint(e client.Endpoint) article {
	a := article{
		name: value.Text(e["endpointId"]), about: value.Text(e["summary"]), edition: value.Text(e["visibility"]),
		fields: without(map[string]any(e), "endpointId", "summary", "visibility", "tags", "level"),
	}
	tags, _ := e["tags"].([]any)
	for _, tag := range tags {
		a.tags = append(a.tags, value.Text(tag))
	}
	return a
}

func without(object any, keys ...string) map[string]any {
	rest := value.Merge(object, nil)
	for _, key := range keys {
		delete(rest, key)
	}
	return rest
}
