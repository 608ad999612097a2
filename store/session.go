package store

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/value"
)

// CreateSession keeps what is known of a browser's session, under the hash of its key, and audits it
// with the way that who signed in. It also clears away some sessions that have expired.
func (s *Store) CreateSession(ctx context.Context, key string, who identity.Principal, way string, sealed []byte, life time.Duration) error {
	if err := cmp.Or(checkName("the tenant", who.Tenant), checkName("the user", who.User)); err != nil {
		return err
	}
	return transact(ctx, s.pool, func(ctx context.Context, tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, `
			WITH cleared AS (DELETE FROM sessions WHERE hash IN (
				SELECT hash FROM sessions WHERE expires_at < now() LIMIT 100 FOR UPDATE SKIP LOCKED))
			INSERT INTO sessions (hash, tenant, user_name, sealed, expires_at) VALUES ($1, $2, $3, $4, now() + $5)`,
			hashToken(key), who.Tenant, who.User, sealed, life); err != nil {
			return err
		}
		return audit(ctx, tx, who, "session.started", who.User, map[string]any{"with": way, "roles": value.From(who.Roles)})
	})
}

// Session returns a session that has neither expired nor gone unused for idle. With use, this counts as a use.
func (s *Store) Session(ctx context.Context, key string, idle time.Duration, use bool) (sealed []byte, err error) {
	return one(ctx, s.pool, pgx.RowTo[[]byte], `
		WITH live AS (SELECT hash, sealed, used_at FROM sessions WHERE hash = $1 AND expires_at > now() AND used_at > now() - $2::interval),
		used AS (UPDATE sessions SET used_at = now() WHERE $3 AND hash IN (SELECT hash FROM live WHERE used_at < now() - $2::interval / 60))
		SELECT sealed FROM live`, hashToken(key), idle, use)
}

// ClaimRenewal lets one caller in the cluster renew a session that is still as they read it, and
// keeps the others from doing so for that long.
func (s *Store) ClaimRenewal(ctx context.Context, key string, read []byte, lease time.Duration) (bool, error) {
	claimed, err := all(ctx, s.pool, pgx.RowTo[bool], `
		UPDATE sessions SET renewing_until = now() + $3
		WHERE hash = $1 AND sealed = $2 AND (renewing_until IS NULL OR renewing_until < now()) RETURNING true`, hashToken(key), read, lease)
	return len(claimed) > 0, err
}

// RenewSession replaces what is known of a session. One that has ended meanwhile is not found.
func (s *Store) RenewSession(ctx context.Context, key string, sealed []byte) error {
	_, err := one(ctx, s.pool, pgx.RowTo[bool], `UPDATE sessions SET sealed = $2, renewing_until = NULL WHERE hash = $1 RETURNING true`,
		hashToken(key), sealed)
	return err
}

// EndSession removes a session, and audits why. Doing so again changes nothing.
func (s *Store) EndSession(ctx context.Context, key, why string) error {
	return transact(ctx, s.pool, func(ctx context.Context, tx pgx.Tx) error {
		var who identity.Principal
		err := tx.QueryRow(ctx, `DELETE FROM sessions WHERE hash = $1 RETURNING tenant, user_name`, hashToken(key)).Scan(&who.Tenant, &who.User)
		if errors.Is(err, pgx.ErrNoRows) {
			return nil
		}
		if err != nil {
			return err
		}
		return audit(ctx, tx, who, "session.ended", who.User, map[string]any{"why": why})
	})
}
