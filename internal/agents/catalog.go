package agents

import (
	"context"
	"log/slog"

	"github.com/light-workflow/light-workflow/internal/catalog"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// maxEntries bounds a tenant's active entries of one kind, which every node keeps in memory.
const maxEntries = 1000

// Store is the part of store.Store that a catalog needs.
type Store interface {
	catalog.Store
	PutEntries(ctx context.Context, who identity.Principal, drafts ...record.Draft) ([]record.Applied, error)
	Secrets(ctx context.Context, tenant, namespace string, names []string) (map[string]any, error)
	LatestVersion(ctx context.Context, tenant, name string) (string, error)
	Definition(ctx context.Context, tenant, name, version string) (record.Definition, error)
}

// Catalog reads and changes the catalogs of all tenants. It is safe for concurrent use.
type Catalog struct {
	store   Store
	limits  limits.Limits
	entries map[string]*catalog.Cache[map[string]Entry]
	routes  *catalog.Cache[routes]
}

// NewCatalog reads nothing yet.
func NewCatalog(store Store, l limits.Limits, logger *slog.Logger) *Catalog {
	c := &Catalog{
		store: store, limits: l, entries: map[string]*catalog.Cache[map[string]Entry]{},
		routes: catalog.New(store, Route, readRoutes, logger),
	}
	for _, kind := range kinds {
		c.entries[kind] = catalog.New(store, kind, readEntries, logger)
	}
	return c
}

// Entries returns a tenant's active agents, skills or tools by name. They are shared: do not change them.
func (c *Catalog) Entries(ctx context.Context, tenant, kind string) (map[string]Entry, error) {
	return c.entries[kind].Get(ctx, tenant)
}

// Apply stores all of a file's entries, or none. The results are in the order of the entries.
func (c *Catalog) Apply(ctx context.Context, who identity.Principal, file *File) ([]record.Applied, error) {
	drafts := make([]record.Draft, len(file.Entries))
	for i, entry := range file.Entries {
		drafts[i] = draft(entry.Kind, entry.Name, entry)
	}
	return c.put(ctx, who, drafts)
}

// put refuses to pass maxEntries. Two files applied at once may pass it by a little.
func (c *Catalog) put(ctx context.Context, who identity.Principal, drafts []record.Draft) ([]record.Applied, error) {
	names := map[string]map[string]bool{}
	for _, d := range drafts {
		if names[d.Kind] == nil {
			active, err := c.store.ActiveEntries(ctx, who.Tenant, d.Kind)
			if err != nil {
				return nil, err
			}
			names[d.Kind] = map[string]bool{}
			for _, entry := range active {
				names[d.Kind][entry.Name] = true
			}
		}
		if !names[d.Kind][d.Name] && len(names[d.Kind]) >= maxEntries {
			return nil, problem.Limit("%s would pass the limit of %d active entries of the kind %s: retire some", d.Name, maxEntries, d.Kind)
		}
		names[d.Kind][d.Name] = true
	}
	return c.store.PutEntries(ctx, who, drafts...)
}

// draft holds what was compiled and not the file's text, so that only a change in meaning makes a revision.
func draft(kind, name string, compiled any) record.Draft {
	return record.Draft{Kind: kind, Name: name, Source: value.Encode(value.From(compiled))}
}

func read(stored record.Entry, compiled any) error {
	content, err := value.Decode(stored.Source)
	if err != nil {
		return err
	}
	return value.Into(content, compiled)
}

// ReadEntry reads a stored revision of an agent, a skill or a tool.
func ReadEntry(stored record.Entry) (Entry, error) {
	entry := Entry{Revision: stored.Revision, Digest: stored.Digest}
	err := read(stored, &entry)
	return entry, err
}

func readEntries(stored []record.Entry) (_ map[string]Entry, err error) {
	entries := make(map[string]Entry, len(stored))
	for _, one := range stored {
		if entries[one.Name], err = ReadEntry(one); err != nil {
			return nil, err
		}
	}
	return entries, nil
}
