package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
)

const (
	definitionColumns = `tenant, name, version, digest, title, summary, published_by, published_at`
	latestVersion     = `SELECT version FROM definitions WHERE tenant = $1 AND name = $2 ORDER BY rank DESC LIMIT 1`
)

// PutDefinition stores d. The same digest again changes nothing, and another under that name and
// version is record.ErrConflict.
func (s *Store) PutDefinition(ctx context.Context, d record.Definition) error {
	names, bodies := [][]byte{}, [][]byte{}
	for name, body := range d.Documents {
		names, bodies = append(names, []byte(name)), append(bodies, body)
	}
	return transact(ctx, s.pool, func(ctx context.Context, tx pgx.Tx) error {
		inserted, err := tx.Exec(ctx, `
			INSERT INTO definitions (`+definitionColumns+`, rank, source, document_names, document_bodies)
			VALUES ($1, $2, $3, $4, $5, $6, $7, coalesce($8, now()), $9, $10, $11, $12) ON CONFLICT DO NOTHING`,
			d.Tenant, d.Name, d.Version, d.Digest, []byte(d.Title), []byte(d.Summary), d.PublishedBy, nullTime(d.PublishedAt),
			versionRank(d.Version), d.Source, names, bodies)
		if err != nil {
			return err
		}
		if inserted.RowsAffected() == 1 {
			if err := s.reschedule(ctx, tx, d); err != nil {
				return err
			}
			who := identity.Principal{Tenant: d.Tenant, User: d.PublishedBy}
			return audit(ctx, tx, who, "definition.published", d.Name, map[string]any{"version": d.Version, "digest": d.Digest})
		}
		digest, err := one(ctx, tx, pgx.RowTo[string],
			`SELECT digest FROM definitions WHERE tenant = $1 AND name = $2 AND version = $3`, d.Tenant, d.Name, d.Version)
		if err == nil && digest != d.Digest {
			return record.ErrConflict
		}
		return err
	})
}

// Definition returns one version, with its source and documents.
func (s *Store) Definition(ctx context.Context, tenant, name, version string) (record.Definition, error) {
	return one(ctx, s.pool, func(row pgx.CollectableRow) (record.Definition, error) {
		var (
			source        []byte
			names, bodies [][]byte
		)
		d, err := scanDefinition(row, &source, &names, &bodies)
		d.Source = source
		if len(names) > 0 {
			d.Documents = make(map[string][]byte, len(names))
		}
		for i := range min(len(names), len(bodies)) {
			d.Documents[string(names[i])] = bodies[i]
		}
		return d, err
	}, `SELECT `+definitionColumns+`, source, document_names, document_bodies FROM definitions
		WHERE tenant = $1 AND name = $2 AND version = $3`, tenant, name, version)
}

// LatestVersion is the highest by semantic version order.
func (s *Store) LatestVersion(ctx context.Context, tenant, name string) (string, error) {
	return one(ctx, s.pool, pgx.RowTo[string], latestVersion, tenant, name)
}

// ListDefinitions returns definitions by name, the highest version first, without sources and documents.
func (s *Store) ListDefinitions(ctx context.Context, tenant string, filter record.DefinitionFilter, paging record.Paging) (record.Page[record.Definition], error) {
	type key struct{ Name, Version string }
	definitions := list[record.Definition, key]{
		from:  `SELECT DISTINCT ON (name) ` + definitionColumns + ` FROM definitions`,
		order: "name, rank DESC",
		scan:  func(row pgx.CollectableRow) (record.Definition, error) { return scanDefinition(row) },
		key:   func(d record.Definition) key { return key{d.Name, d.Version} },
		after: func(c *conditions, k key) { c.and("name > ?", k.Name) },
	}
	if filter.AllVersions {
		definitions.from = `SELECT ` + definitionColumns + ` FROM definitions`
		definitions.after = func(c *conditions, k key) {
			c.and("name >= ? AND (name > ? OR rank < ?)", k.Name, k.Name, versionRank(k.Version))
		}
	}
	return definitions.page(ctx, s.pool, ofTenant(tenant).match("name", filter.Name), paging)
}

func scanDefinition(row pgx.CollectableRow, more ...any) (d record.Definition, err error) {
	var title, summary []byte
	err = row.Scan(append([]any{&d.Tenant, &d.Name, &d.Version, &d.Digest, &title, &summary, &d.PublishedBy, &d.PublishedAt}, more...)...)
	d.Title, d.Summary = string(title), string(summary)
	return d, err
}
