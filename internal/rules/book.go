package rules

import (
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// Edition is one revision of a published rule set.
type Edition struct {
	Name     string
	Revision int
	Digest   string
	Set      *Set
}

// Book is the rule sets that are active in one tenant. It is never changed, and can be used by
// many goroutines at once.
type Book struct {
	rules     map[string]*Edition
	endpoints map[*Endpoint]*Edition
	named     map[string]*Endpoint
	routes    route
}

// NewBook joins rule sets. The error is a conflict if two have the same rule or endpoint.
func NewBook(editions ...Edition) (*Book, error) {
	b := &Book{rules: map[string]*Edition{}, endpoints: map[*Endpoint]*Edition{}, named: map[string]*Endpoint{}}
	for _, edition := range editions {
		for _, id := range slices.Sorted(maps.Keys(edition.Set.Rules)) {
			if other := b.rules[id]; other != nil {
				return nil, problem.Conflict("the rule sets %s and %s both have the rule %s: remove it from one of them", other.Name, edition.Name, id)
			}
			b.rules[id] = &edition
		}
		for _, key := range slices.Sorted(maps.Keys(edition.Set.Endpoints)) {
			e := edition.Set.Endpoints[key]
			if other := b.named[key]; other != nil {
				return nil, problem.Conflict("the rule sets %s and %s both have the endpoint %s: remove it from one of them", b.endpoints[other].Name, edition.Name, e.Key)
			}
			b.named[key], b.endpoints[e] = e, &edition
			if segments, method, isPath := split(key); isPath {
				b.routes.add(segments, method, e)
			}
		}
	}
	return b, nil
}

// Rule finds a rule and the edition that it is from. Both are nil if there is none.
func (b *Book) Rule(id string) (*Rule, *Edition) {
	if edition := b.rules[id]; edition != nil {
		return edition.Set.Rules[id], edition
	}
	return nil, nil
}

// Endpoint finds the entry that governs a call: its own, else a template's, else the nearest
// parent path's. Both are nil if there is none.
func (b *Book) Endpoint(key string) (*Endpoint, *Edition) {
	e := b.named[key]
	if segments, method, isPath := split(key); e == nil && isPath && !slices.ContainsFunc(segments, climbs) {
		e, _ = b.routes.find(segments, method)
	}
	return e, b.endpoints[e]
}

// climbs reports whether a server could read the segment as leaving its parent, whose rules would
// then be the wrong ones.
func climbs(segment string) bool {
	decoded, err := url.PathUnescape(segment)
	return err != nil || slices.ContainsFunc(
		strings.FieldsFunc(decoded, func(r rune) bool { return r == '/' || r == '\\' || r == ';' }),
		func(part string) bool { return part == "." || part == ".." })
}
