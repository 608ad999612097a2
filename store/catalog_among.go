package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
)

// PutEntryAmong is PutEntries for an entry that must agree with the others of its kind. choose gets
// the active ones, which nobody can change until the draft is stored, and its error stores nothing.
func (s *Store) PutEntryAmong(ctx context.Context, who identity.Principal, kind string,
	choose func(active []record.Entry) (record.Draft, error),
) (applied record.Applied, err error) {
	err = s.changeCatalog(ctx, who, func(ctx context.Context, tx pgx.Tx) error {
		active, err := activeEntries(ctx, tx, who.Tenant, kind)
		if err != nil {
			return err
		}
		draft, err := choose(active)
		if err != nil {
			return err
		}
		if err := checkDrafts([]record.Draft{draft}); err != nil {
			return err
		}
		applied, err = putEntry(ctx, tx, who, draft)
		return err
	})
	return applied, err
}

// ActivateEntryAmong makes a stored revision the active one if allow, which gets it and the active
// entries of its kind, has no error. Nobody can change them in between.
func (s *Store) ActivateEntryAmong(ctx context.Context, who identity.Principal, kind, name string, revision int,
	allow func(entry record.Entry, active []record.Entry) error,
) error {
	return s.changeCatalog(ctx, who, func(ctx context.Context, tx pgx.Tx) error {
		entry, err := readEntry(ctx, tx, who.Tenant, kind, name, revision)
		if err != nil || entry.Active {
			return err
		}
		active, err := activeEntries(ctx, tx, who.Tenant, kind)
		if err != nil {
			return err
		}
		if err := allow(entry, active); err != nil {
			return err
		}
		return setActive(ctx, tx, who, &entry, true, "activated")
	})
}
