package store

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	maxRoles     = 100
	tokenColumns = `id, tenant, user_name, roles, created_by, created_at, expires_at, revoked_at` //nolint:gosec // column names
)

// CreateToken makes an API token for a user of who's tenant. A zero expiresAt means never.
// The text cannot be had again.
func (s *Store) CreateToken(ctx context.Context, who identity.Principal, user string, roles []string, expiresAt time.Time) (text string, token record.Token, err error) {
	if err := cmp.Or(
		checkName("the tenant", who.Tenant), checkName("the actor", who.User),
		checkName("the user", user), checkNames("a role", roles, maxRoles),
	); err != nil {
		return "", token, err
	}
	if user == identity.Engine {
		return "", token, problem.Invalid("the user name %q stands for the engine itself: choose another", user)
	}
	text = record.TokenPrefix + rand.Text()
	roles = append([]string{}, roles...)
	err = transact(ctx, s.pool, func(ctx context.Context, tx pgx.Tx) (err error) {
		token, err = one(ctx, tx, scanToken, `
			INSERT INTO tokens (id, hash, tenant, user_name, roles, created_by, expires_at)
			VALUES ($1, $2, $3, $4, $5, $6, $7) RETURNING `+tokenColumns,
			uuid.New(), hashToken(text), who.Tenant, user, roles, who.User, nullTime(expiresAt))
		if err != nil {
			return err
		}
		detail := map[string]any{"user": user, "roles": value.From(roles)}
		if !expiresAt.IsZero() {
			detail["expiresAt"] = token.ExpiresAt.Format(time.RFC3339)
		}
		return audit(ctx, tx, who, "token.created", token.ID.String(), detail)
	})
	if err != nil {
		return "", record.Token{}, err
	}
	return text, token, nil
}

// Authenticate returns the token with this text. One that has expired or been revoked is not found.
func (s *Store) Authenticate(ctx context.Context, text string) (record.Token, error) {
	if !strings.HasPrefix(text, record.TokenPrefix) {
		return record.Token{}, record.ErrNotFound
	}
	// Every request waits for this, so it does without the settings that one sends first. The table grows
	// slowly enough for ANALYZE to replace a plan that scans it.
	ctx, cancel := context.WithTimeout(ctx, statementTimeout)
	defer cancel()
	rows, _ := s.pool.Query(ctx, `
		SELECT `+tokenColumns+` FROM tokens
		WHERE hash = $1 AND revoked_at IS NULL AND (expires_at IS NULL OR expires_at > now())`, hashToken(text))
	token, err := pgx.CollectOneRow(rows, scanToken)
	if errors.Is(err, pgx.ErrNoRows) {
		err = record.ErrNotFound
	}
	return token, err
}

// RevokeToken ends one of the tokens of who's tenant. Doing so again changes nothing.
func (s *Store) RevokeToken(ctx context.Context, who identity.Principal, id uuid.UUID) (token record.Token, err error) {
	err = transact(ctx, s.pool, func(ctx context.Context, tx pgx.Tx) (err error) {
		token, err = one(ctx, tx, scanToken, `SELECT `+tokenColumns+` FROM tokens WHERE tenant = $1 AND id = $2 FOR UPDATE`, who.Tenant, id)
		if err != nil || !token.RevokedAt.IsZero() {
			return err
		}
		token, err = one(ctx, tx, scanToken, `UPDATE tokens SET revoked_at = now() WHERE tenant = $1 AND id = $2 RETURNING `+tokenColumns, who.Tenant, id)
		if err != nil {
			return err
		}
		return audit(ctx, tx, who, "token.revoked", id.String(), map[string]any{"user": token.User})
	})
	return token, err
}

// ListTokens returns a tenant's tokens, newest first, with those that have ended.
func (s *Store) ListTokens(ctx context.Context, tenant string, paging record.Paging) (record.Page[record.Token], error) {
	return list[record.Token, timeKey]{
		from:  `SELECT ` + tokenColumns + ` FROM tokens`,
		order: "created_at DESC, id DESC",
		scan:  scanToken,
		key:   func(t record.Token) timeKey { return timeKey{t.CreatedAt, t.ID} },
		after: func(c *conditions, k timeKey) { c.and("(created_at, id) < (?, ?)", k.Time, k.ID) },
	}.page(ctx, s.pool, ofTenant(tenant), paging)
}

// A token has too many random bits to guess, so its hash needs no salt, key or stretching.
func hashToken(text string) []byte {
	hash := sha256.Sum256([]byte(text))
	return hash[:]
}

func scanToken(row pgx.CollectableRow) (t record.Token, err error) {
	err = row.Scan(&t.ID, &t.Tenant, &t.User, &t.Roles, &t.CreatedBy, &t.CreatedAt, (*nullTime)(&t.ExpiresAt), (*nullTime)(&t.RevokedAt))
	return t, err
}
