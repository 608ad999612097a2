package store

import (
	"context"
	"crypto/sha256"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// PutConsent keeps a consent for a span, in place of the user's last for that integration.
func (s *Store) PutConsent(ctx context.Context, c record.Consent, span time.Duration) (expiry time.Time, err error) {
	if s.keys == nil {
		return expiry, errNoKey
	}
	hash := sha256.Sum256([]byte(c.State))
	return one(ctx, s.pool, pgx.RowTo[time.Time], `
		INSERT INTO consents (tenant, integration, user_name, state_hash, sealed, expires_at)
		VALUES ($1, $2, $3, $4, $5, now() + make_interval(secs => $6))
		ON CONFLICT (tenant, integration, user_name) DO UPDATE SET state_hash = $4, sealed = $5, expires_at = excluded.expires_at
		RETURNING expires_at`, c.Tenant, c.Integration, c.User, hash[:], s.keys.Seal(value.Encode(c.Content), consentLabel(c)), span.Seconds())
}

// TakeConsent returns the consent with that state, once, unless it has expired.
func (s *Store) TakeConsent(ctx context.Context, tenant, integration, state string) (record.Consent, error) {
	type taken struct {
		User   string
		Sealed []byte
	}
	hash := sha256.Sum256([]byte(state))
	row, err := one(ctx, s.pool, pgx.RowToStructByPos[taken], `
		DELETE FROM consents WHERE tenant = $1 AND integration = $2 AND state_hash = $3 AND expires_at > now()
		RETURNING user_name, sealed`, tenant, integration, hash[:])
	if err != nil {
		return record.Consent{}, err
	}
	c := record.Consent{Tenant: tenant, Integration: integration, User: row.User, State: state}
	c.Content, err = s.openJSON(ctx, row.Sealed, consentLabel(c))
	return c, err
}

func consentLabel(c record.Consent) string {
	return string(value.Encode([]any{"consent", c.Tenant, c.Integration, c.User, c.State}))
}
