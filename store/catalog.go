package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/record"
)

const (
	entryColumns = `tenant, kind, name, revision, active, digest, author, created_at`
	// selectEntries gives whole entries, and selectEntryHeads leaves out their sources.
	selectEntries    = `SELECT ` + entryColumns + `, source FROM catalog_revisions`
	selectEntryHeads = `SELECT ` + entryColumns + `, NULL::bytea FROM catalog_revisions`
)

// Entry returns one revision of an entry in the catalog. Revision zero stands for the active one.
func (s *Store) Entry(ctx context.Context, tenant, kind, name string, revision int) (record.Entry, error) {
	return readEntry(ctx, s.pool, tenant, kind, name, revision)
}

func readEntry(ctx context.Context, db database, tenant, kind, name string, revision int) (record.Entry, error) {
	const named = selectEntries + ` WHERE tenant = $1 AND kind = $2 AND name = $3`
	if revision == 0 {
		return one(ctx, db, scanEntry, named+` AND active`, tenant, kind, name)
	}
	return one(ctx, db, scanEntry, named+` AND revision = $4::bigint`, tenant, kind, name, revision)
}

// ActiveEntries returns all of a tenant's active entries of one kind, by name, with their sources.
func (s *Store) ActiveEntries(ctx context.Context, tenant, kind string) ([]record.Entry, error) {
	return activeEntries(ctx, s.pool, tenant, kind)
}

func activeEntries(ctx context.Context, db database, tenant, kind string) ([]record.Entry, error) {
	return all(ctx, db, scanEntry, selectEntries+` WHERE tenant = $1 AND kind = $2 AND active ORDER BY name`, tenant, kind)
}

// ListEntries returns entries by kind, name and revision, without their sources.
func (s *Store) ListEntries(ctx context.Context, tenant string, filter record.EntryFilter, paging record.Paging) (record.Page[record.Entry], error) {
	type key struct {
		Kind, Name string
		Revision   int32
	}
	where := ofTenant(tenant).match("kind", filter.Kind).match("name", filter.Name)
	if !filter.AllRevisions {
		where.and("active")
	}
	return list[record.Entry, key]{
		from:  selectEntryHeads,
		order: "kind, name, revision",
		scan:  scanEntry,
		key:   func(e record.Entry) key { return key{e.Kind, e.Name, int32(e.Revision)} },
		after: func(c *conditions, k key) { c.and("(kind, name, revision) > (?, ?, ?)", k.Kind, k.Name, k.Revision) },
	}.page(ctx, s.pool, where, paging)
}

// CatalogStamp rises whenever ActiveEntries would give something else. It is zero before the first entry.
func (s *Store) CatalogStamp(ctx context.Context, tenant, kind string) (int64, error) {
	stamps, err := all(ctx, s.pool, pgx.RowTo[int64], `SELECT stamp FROM catalog_stamps WHERE tenant = $1 AND kind = $2`, tenant, kind)
	if len(stamps) == 0 {
		return 0, err
	}
	return stamps[0], nil
}

// CatalogChanges rises whenever this Store may have changed a stamp. It costs no query.
func (s *Store) CatalogChanges() int64 { return s.catalogChanges.Load() }

func scanEntry(row pgx.CollectableRow) (e record.Entry, err error) {
	err = row.Scan(&e.Tenant, &e.Kind, &e.Name, &e.Revision, &e.Active, &e.Digest, &e.Author, &e.CreatedAt, &e.Source)
	return e, err
}
