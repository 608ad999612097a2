package store

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

const (
	maxEntryBytes = 8 << 20
	maxDrafts     = 1000
)

// PutEntries stores all of the drafts in the catalog of who's tenant, or none. A draft with the digest
// of the active revision changes nothing, and one with that of the latest makes no new revision.
func (s *Store) PutEntries(ctx context.Context, who identity.Principal, drafts ...record.Draft) ([]record.Applied, error) {
	if err := checkDrafts(drafts); err != nil {
		return nil, err
	}
	applied := make([]record.Applied, len(drafts))
	err := s.changeCatalog(ctx, who, func(ctx context.Context, tx pgx.Tx) (err error) {
		for i, draft := range drafts {
			if applied[i], err = putEntry(ctx, tx, who, draft); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return applied, nil
}

// RetireEntry leaves an entry with no active revision. Its revisions stay, and one can be activated again.
// If none is active, the entry is not found.
func (s *Store) RetireEntry(ctx context.Context, who identity.Principal, kind, name string) error {
	return s.changeCatalog(ctx, who, func(ctx context.Context, tx pgx.Tx) error {
		entry, err := readEntry(ctx, tx, who.Tenant, kind, name, 0)
		if err != nil {
			return err
		}
		return setActive(ctx, tx, who, &entry, false, "retired")
	})
}

// changeCatalog lets one change at a time at a tenant's catalog.
func (s *Store) changeCatalog(ctx context.Context, who identity.Principal, change func(context.Context, pgx.Tx) error) error {
	if err := cmp.Or(checkName("the tenant", who.Tenant), checkName("the actor", who.User)); err != nil {
		return err
	}
	// It counts after an error too, which may have hidden a commit.
	defer s.catalogChanges.Add(1)
	return transact(ctx, s.pool, func(ctx context.Context, tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, `SELECT pg_advisory_xact_lock(hashtextextended('light-workflow catalog ' || $1, 0))`, who.Tenant); err != nil {
			return err
		}
		return change(ctx, tx)
	})
}

func checkDrafts(drafts []record.Draft) error {
	if len(drafts) > maxDrafts {
		return problem.Limit("%d entries were applied at once, and the limit is %d", len(drafts), maxDrafts)
	}
	seen := map[[2]string]bool{}
	for _, d := range drafts {
		if err := cmp.Or(checkName("an entry's kind", d.Kind), checkName("the name of the "+d.Kind, d.Name)); err != nil {
			return err
		}
		if len(d.Source) > maxEntryBytes {
			return problem.Limit("the %s %q has %d bytes, and the limit is %d", d.Kind, d.Name, len(d.Source), maxEntryBytes)
		}
		key := [2]string{d.Kind, d.Name}
		if seen[key] {
			return problem.Invalid("the %s %q is given twice: remove or rename one", d.Kind, d.Name)
		}
		seen[key] = true
	}
	return nil
}

func putEntry(ctx context.Context, tx pgx.Tx, who identity.Principal, d record.Draft) (record.Applied, error) {
	if d.Digest == "" {
		d.Digest = fmt.Sprintf("sha256:%x", sha256.Sum256(d.Source))
	}
	same, err := all(ctx, tx, scanEntry, selectEntries+`
		WHERE tenant = $1 AND kind = $2 AND name = $3 AND digest = $4
			AND (active OR revision = (SELECT max(revision) FROM catalog_revisions WHERE tenant = $1 AND kind = $2 AND name = $3))
		ORDER BY active DESC LIMIT 1`, who.Tenant, d.Kind, d.Name, d.Digest)
	if err != nil {
		return record.Applied{}, err
	}
	if len(same) > 0 {
		applied := record.Applied{Entry: same[0], Changed: !same[0].Active && !d.Inactive}
		if applied.Changed {
			err = setActive(ctx, tx, who, &applied.Entry, true, "activated")
		}
		return applied, err
	}

	entry := record.Entry{Tenant: who.Tenant, Kind: d.Kind, Name: d.Name, Source: d.Source, Digest: d.Digest, Author: who.User}
	err = tx.QueryRow(ctx, `
		INSERT INTO catalog_revisions (tenant, kind, name, revision, active, digest, source, author)
		SELECT $1, $2, $3, coalesce(max(revision), 0) + 1, false, $4, coalesce($5::bytea, ''), $6
		FROM catalog_revisions WHERE tenant = $1 AND kind = $2 AND name = $3
		RETURNING revision, created_at`, who.Tenant, d.Kind, d.Name, d.Digest, d.Source, who.User).Scan(&entry.Revision, &entry.CreatedAt)
	switch {
	case err != nil:
	case d.Inactive:
		err = auditEntry(ctx, tx, who, entry, "stored")
	default:
		err = setActive(ctx, tx, who, &entry, true, "published")
	}
	return record.Applied{Entry: entry, Changed: true}, err
}

// setActive makes e its name's only active revision, or leaves the name with none.
func setActive(ctx context.Context, tx pgx.Tx, who identity.Principal, e *record.Entry, active bool, verb string) error {
	const named = ` WHERE tenant = $1 AND kind = $2 AND name = $3`
	var batch pgx.Batch
	batch.Queue(`UPDATE catalog_revisions SET active = false`+named+` AND active`, e.Tenant, e.Kind, e.Name)
	if active {
		batch.Queue(`UPDATE catalog_revisions SET active = true`+named+` AND revision = $4`, e.Tenant, e.Kind, e.Name, e.Revision)
	}
	batch.Queue(`
		INSERT INTO catalog_stamps (tenant, kind, stamp) VALUES ($1, $2, 1)
		ON CONFLICT (tenant, kind) DO UPDATE SET stamp = catalog_stamps.stamp + 1`, e.Tenant, e.Kind)
	if err := tx.SendBatch(ctx, &batch).Close(); err != nil {
		return err
	}
	e.Active = active
	return auditEntry(ctx, tx, who, *e, verb)
}

func auditEntry(ctx context.Context, tx pgx.Tx, who identity.Principal, e record.Entry, verb string) error {
	return audit(ctx, tx, who, e.Kind+"."+verb, e.Name, map[string]any{"revision": e.Revision, "digest": e.Digest})
}
