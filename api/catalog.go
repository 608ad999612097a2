package api

import (
	"cmp"
	"context"
	"strconv"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/internal/agents"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// appliedFile is what a mistake's position calls the text of any file that is published.
const appliedFile = "definition"

func (h *Handler) addCatalog() {
	h.catalog = agents.NewCatalog(h.config.Store, h.config.Limits, h.config.Logger)
	registry.Handle(h.registry, client.ApplyCatalog, registry.Authors, h.applyCatalog)
	registry.Handle(h.registry, client.SearchCatalog, registry.AuthorsOrOperators, h.searchCatalog)
	registry.Handle(h.registry, client.GetCatalogEntry, registry.AuthorsOrOperators, h.getCatalogEntry)
	registry.Handle(h.registry, client.ListCatalogRevisions, registry.AuthorsOrOperators, h.listCatalogRevisions)
	registry.Handle(h.registry, client.RetireCatalogEntry, registry.Authors, h.retireCatalogEntry)
}

func (h *Handler) applyCatalog(ctx context.Context, who identity.Principal, p client.ApplyCatalogParams) (client.Applied, error) {
	file, err := agents.Compile(appliedFile, []byte(p.Catalog), h.config.Limits)
	if err != nil {
		return client.Applied{}, source.Refusal("the catalog", err)
	}
	applied, err := h.catalog.Apply(ctx, who, file)
	if err != nil {
		return client.Applied{}, err
	}
	shown := showApplied(applied)
	warnings, err := h.catalog.CheckLinks(ctx, who.Tenant, file)
	for _, warning := range warnings {
		shown.Warnings = append(shown.Warnings, warning.String())
	}
	return shown, err
}

func (h *Handler) searchCatalog(ctx context.Context, who identity.Principal, p client.SearchCatalogParams) (client.Page[client.CatalogEntry], error) {
	found, err := h.catalog.Search(ctx, who.Tenant, agents.Query{Kind: p.Kind, Words: p.Query, Tag: p.Tag, Agent: p.Agent})
	if err != nil {
		return client.Page[client.CatalogEntry]{}, err
	}
	page, err := slice(found, p.Paging)
	return pageOf(page, func(e agents.Entry) client.CatalogEntry { return alike[client.CatalogEntry](e.Disclose(p.Level)) }), err
}

func (h *Handler) getCatalogEntry(ctx context.Context, who identity.Principal, p client.GetCatalogEntryParams) (client.CatalogEntry, error) {
	stored, err := h.config.Store.Entry(ctx, who.Tenant, p.Kind, p.Name, p.Revision)
	if err != nil && p.Revision > 0 {
		return client.CatalogEntry{}, missing(err, "there is no revision %d of the %s %q", p.Revision, p.Kind, p.Name)
	} else if err != nil {
		return client.CatalogEntry{}, missing(err, "there is no active %s %q", p.Kind, p.Name)
	}
	entry, err := agents.ReadEntry(stored)
	return alike[client.CatalogEntry](entry), err
}

func (h *Handler) listCatalogRevisions(ctx context.Context, who identity.Principal, p client.ListCatalogRevisionsParams) (client.Page[client.Revision], error) {
	filter := record.EntryFilter{Kind: p.Kind, Name: p.Name, AllRevisions: true}
	page, err := h.config.Store.ListEntries(ctx, who.Tenant, filter, record.Paging(p.Paging))
	return pageOf(page, showRevision), err
}

func (h *Handler) retireCatalogEntry(ctx context.Context, who identity.Principal, p client.CatalogName) (client.None, error) {
	return client.None{}, missing(h.config.Store.RetireEntry(ctx, who, p.Kind, p.Name), "there is no active %s %q", p.Kind, p.Name)
}

func showApplied(applied []record.Applied) client.Applied {
	var shown client.Applied
	for _, one := range applied {
		shown.Entries = append(shown.Entries, showRevision(one.Entry))
	}
	return shown
}

func showRevision(e record.Entry) client.Revision {
	return client.Revision{
		Kind: e.Kind, Name: e.Name, Revision: e.Revision, Digest: e.Digest, Active: e.Active, PublishedBy: e.Author, PublishedAt: e.CreatedAt.UTC(),
	}
}

// alike converts between two of our structures that have the same JSON.
func alike[T any](structure any) (shown T) {
	if err := value.Into(value.From(structure), &shown); err != nil {
		panic(err)
	}
	return shown
}

// slice pages a list that is in memory. The cursor is a position in it.
func slice[T any](all []T, paging client.Paging) (record.Page[T], error) {
	start, err := strconv.Atoi(cmp.Or(paging.Cursor, "0"))
	if err != nil || start < 0 {
		return record.Page[T]{}, registry.Invalid("cursor", "is not the nextCursor of this list")
	}
	page := record.Page[T]{Items: all[min(start, len(all)):]}
	if limit := cmp.Or(paging.Limit, 50); len(page.Items) > limit {
		page.Items, page.NextCursor = page.Items[:limit], strconv.Itoa(start+limit)
	}
	return page, nil
}
