package store

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/keyring"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	selectGrants = `SELECT tenant, integration, user_name, id, binding, scopes, created_at FROM grants`
	// thisGrant leaves alone a grant that has been given again since.
	thisGrant = ` WHERE tenant = $1 AND integration = $2 AND user_name = $3 AND id = $4`
)

// Grant returns a user's grant to an integration.
func (s *Store) Grant(ctx context.Context, tenant, integration, user string) (record.Grant, error) {
	return one(ctx, s.pool, pgx.RowToStructByPos[record.Grant],
		selectGrants+` WHERE tenant = $1 AND integration = $2 AND user_name = $3`, tenant, integration, user)
}

// ListGrants returns a user's grants, or everyone's if user is empty, by user and integration.
func (s *Store) ListGrants(ctx context.Context, tenant, user string, paging record.Paging) (record.Page[record.Grant], error) {
	type key struct{ User, Integration string }
	return list[record.Grant, key]{
		from:  selectGrants,
		order: "user_name, integration",
		scan:  pgx.RowToStructByPos[record.Grant],
		key:   func(g record.Grant) key { return key{g.User, g.Integration} },
		after: func(c *conditions, k key) { c.and("(user_name, integration) > (?, ?)", k.User, k.Integration) },
	}.page(ctx, s.pool, ofTenant(tenant).match("user_name", user), paging)
}

// PutGrant stores a grant under a new ID, in place of the user's last to that integration.
func (s *Store) PutGrant(ctx context.Context, g record.Grant, tokens record.GrantTokens) error {
	return s.putGrant(ctx, g, tokens, true)
}

// SeedGrant is PutGrant, but keeps a grant with the same binding, whose tokens may have been rotated.
func (s *Store) SeedGrant(ctx context.Context, g record.Grant, tokens record.GrantTokens) error {
	return s.putGrant(ctx, g, tokens, false)
}

func (s *Store) putGrant(ctx context.Context, g record.Grant, tokens record.GrantTokens, always bool) error {
	const maxScopes = 1000
	if s.keys == nil {
		return errNoKey
	}
	if err := checkNames("a scope", g.Scopes, maxScopes); err != nil {
		return err
	}
	g.ID = uuid.New()
	return transact(ctx, s.pool, func(ctx context.Context, tx pgx.Tx) error {
		stored, err := tx.Exec(ctx, `
			INSERT INTO grants (tenant, integration, user_name, id, binding, scopes, sealed) VALUES ($1, $2, $3, $4, $5, coalesce($6::text[], '{}'), $7)
			ON CONFLICT (tenant, user_name, integration) DO UPDATE
			SET id = $4, binding = $5, scopes = excluded.scopes, sealed = $7, created_at = now(), lease = NULL, leased_until = NULL
			WHERE $8 OR grants.binding <> $5`, g.Tenant, g.Integration, g.User, g.ID, g.Binding, g.Scopes, s.sealGrant(g, tokens), always)
		if err != nil || stored.RowsAffected() == 0 {
			return err
		}
		return audit(ctx, tx, identity.Principal{Tenant: g.Tenant, User: g.User}, "grant.given", g.Integration, map[string]any{"scopes": value.From(g.Scopes)})
	})
}

// RevokeGrant removes a grant and returns its tokens, which are empty if the row was damaged.
func (s *Store) RevokeGrant(ctx context.Context, who identity.Principal, g record.Grant) (record.GrantTokens, error) {
	sealed, err := s.removeGrant(ctx, who.User, "grant.revoked", g)
	if err != nil {
		return record.GrantTokens{}, err
	}
	tokens, err := s.openGrant(ctx, g, sealed)
	if errors.Is(err, keyring.ErrDamaged) {
		err = nil
	}
	return tokens, err
}

// DropGrant removes a grant that its server no longer honours.
func (s *Store) DropGrant(ctx context.Context, g record.Grant) error {
	_, err := s.removeGrant(ctx, identity.Engine, "grant.lapsed", g)
	return err
}

func (s *Store) removeGrant(ctx context.Context, actor, action string, g record.Grant) (sealed []byte, err error) {
	err = transact(ctx, s.pool, func(ctx context.Context, tx pgx.Tx) (err error) {
		if sealed, err = one(ctx, tx, pgx.RowTo[[]byte], `DELETE FROM grants`+thisGrant+` RETURNING sealed`, g.Tenant, g.Integration, g.User, g.ID); err != nil {
			return err
		}
		return audit(ctx, tx, identity.Principal{Tenant: g.Tenant, User: actor}, action, g.Integration, map[string]any{"user": g.User})
	})
	return sealed, err
}

// LeaseGrant returns a grant's tokens, and keeps others from them for a span. taken is false while another has them.
func (s *Store) LeaseGrant(ctx context.Context, g record.Grant, lease uuid.UUID, span time.Duration) (_ record.GrantTokens, taken bool, err error) {
	sealed, err := one(ctx, s.pool, pgx.RowTo[[]byte], `
		WITH taken AS (
			UPDATE grants SET lease = $5, leased_until = now() + make_interval(secs => $6)`+thisGrant+`
				AND (leased_until IS NULL OR leased_until <= now())
			RETURNING sealed)
		SELECT (SELECT sealed FROM taken) FROM grants`+thisGrant, g.Tenant, g.Integration, g.User, g.ID, lease, span.Seconds())
	if err != nil || sealed == nil {
		return record.GrantTokens{}, false, err
	}
	tokens, err := s.openGrant(ctx, g, sealed)
	return tokens, true, err
}

// ReleaseGrant stores a grant's tokens and ends the lease. The grant is not found if it has been leased again.
func (s *Store) ReleaseGrant(ctx context.Context, g record.Grant, lease uuid.UUID, tokens record.GrantTokens) error {
	_, err := one(ctx, s.pool, pgx.RowTo[bool], `UPDATE grants SET sealed = $6, leased_until = NULL`+thisGrant+` AND lease = $5 RETURNING true`,
		g.Tenant, g.Integration, g.User, g.ID, lease, s.sealGrant(g, tokens))
	return err
}

func (s *Store) sealGrant(g record.Grant, tokens record.GrantTokens) []byte {
	return s.keys.Seal(value.Encode(value.From(tokens)), grantLabel(g))
}

func (s *Store) openGrant(ctx context.Context, g record.Grant, sealed []byte) (tokens record.GrantTokens, err error) {
	content, err := s.openJSON(ctx, sealed, grantLabel(g))
	if err == nil {
		err = value.Into(content, &tokens)
	}
	return tokens, err
}

func (s *Store) openJSON(ctx context.Context, sealed []byte, label string) (any, error) {
	if s.keys == nil {
		return nil, errNoKey
	}
	plain, err := s.keys.Open(ctx, sealed, label)
	if err != nil {
		return nil, err
	}
	return value.Decode(plain)
}

// grantLabel binds the tokens to their row, so that editing the table can neither move nor widen them.
func grantLabel(g record.Grant) string {
	return string(value.Encode([]any{"grant", g.Tenant, g.Integration, g.User, g.ID.String(), g.Binding, value.From(g.Scopes)}))
}
