// Package rulesets publishes each tenant's rule sets, and keeps the active ones compiled.
package rulesets

import (
	"context"
	"log/slog"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/light-workflow/light-workflow/internal/catalog"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/rules"
	"github.com/light-workflow/light-workflow/internal/source"
)

// Kind is what rule sets are in the store's catalog. Only this package may store or activate one:
// any other way in would pass by approval.
const Kind = "rules"

// maxSets bounds a tenant's active sets.
const maxSets = 256

// Store is the part of store.Store that rule sets need.
type Store interface {
	catalog.Store
	Entry(ctx context.Context, tenant, kind, name string, revision int) (record.Entry, error)
	PutEntryAmong(ctx context.Context, who identity.Principal, kind string,
		choose func(active []record.Entry) (record.Draft, error)) (record.Applied, error)
	ActivateEntryAmong(ctx context.Context, who identity.Principal, kind, name string, revision int,
		allow func(entry record.Entry, active []record.Entry) error) error
}

// Catalog is safe for concurrent use.
type Catalog struct {
	store Store
	// engine compiles what users send. stored compiles what was accepted before, which a lower
	// ceiling or limit must not take away: other rules would then govern its endpoints.
	engine, stored rules.Engine
	books          *catalog.Cache[*rules.Book]
	// sets are by digest, so that a change to one set compiles no other again.
	sets *lru.Cache[string, *rules.Set]
}

// New returns the rule sets in a store.
func New(store Store, engine rules.Engine, logger *slog.Logger) *Catalog {
	c := &Catalog{store: store, engine: engine, stored: engine}
	c.stored.Ceiling = rules.InternalAdmin
	c.stored.Limits.DefinitionBytes = max(engine.Limits.DefinitionBytes, limits.Default().ValueBytes)
	c.stored.Limits.DefinitionDepth = max(engine.Limits.DefinitionDepth, limits.Default().ValueDepth)
	c.sets, _ = lru.New[string, *rules.Set](2 * maxSets) // fails only for a size below 1
	c.books = catalog.New(store, Kind, func(active []record.Entry) (*rules.Book, error) {
		editions, err := c.editions(active...)
		if err != nil {
			return nil, err
		}
		return rules.NewBook(editions...)
	}, logger)
	return c
}

// Book returns a tenant's active rules. A change that another node made is seen within a second.
func (c *Catalog) Book(ctx context.Context, tenant string) (*rules.Book, error) {
	return c.books.Get(ctx, tenant)
}

// Compile compiles a set that who has sent, without storing it. The error is a problem.
func (c *Catalog) Compile(who identity.Principal, text []byte) (*rules.Set, error) {
	set, err := c.engine.Compile("definition", text)
	if err != nil {
		return nil, source.Refusal("the rule set", err)
	}
	if set.Profile == rules.InternalAdmin && !who.Has(identity.Admin) {
		return nil, problem.Forbidden("only an admin may ask for the %s profile", set.Profile)
	}
	return set, nil
}

func (c *Catalog) editions(entries ...record.Entry) ([]rules.Edition, error) {
	editions := make([]rules.Edition, len(entries))
	for i, entry := range entries {
		set, known := c.sets.Get(entry.Digest)
		if !known {
			var err error
			if set, err = c.stored.Compile(entry.Name, entry.Source); err != nil {
				return nil, problem.Configuration.New("this node cannot read revision %d of the rule set %s: %v", entry.Revision, entry.Name, err)
			}
			c.sets.Add(entry.Digest, set)
		}
		editions[i] = rules.Edition{Name: entry.Name, Revision: entry.Revision, Digest: entry.Digest, Set: set}
	}
	return editions, nil
}
