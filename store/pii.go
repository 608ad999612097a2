package store

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/record"
)

// AddPIITokens stores those whose token and hash are both new, and returns what is stored under each hash.
func (s *Store) AddPIITokens(ctx context.Context, tenant string, proposed []record.PIIToken) ([]record.PIIToken, error) {
	hashes := column(proposed, func(t record.PIIToken) []byte { return t.Hash })
	// In one order, so that two calls with the same values wait for each other and do not deadlock.
	_, err := all(ctx, s.pool, pgx.RowTo[bool], `
		INSERT INTO pii_tokens (tenant, token, hash, sealed)
		SELECT $1, * FROM unnest($2::text[], $3::bytea[], $4::bytea[]) AS t (token, hash, sealed) ORDER BY hash
		ON CONFLICT DO NOTHING RETURNING true`,
		tenant, column(proposed, func(t record.PIIToken) string { return t.Token }), hashes,
		column(proposed, func(t record.PIIToken) []byte { return t.Sealed }))
	if err != nil {
		return nil, err
	}
	// Only a second statement sees the rows of those who won a race.
	return all(ctx, s.pool, pgx.RowToStructByPos[record.PIIToken],
		`SELECT token, hash, sealed FROM pii_tokens WHERE hash = ANY($2) AND tenant = $1`, tenant, hashes)
}

// PIITokens leaves out those that the tenant does not have.
func (s *Store) PIITokens(ctx context.Context, tenant string, tokens []string) ([]record.PIIToken, error) {
	tokens = slices.DeleteFunc(slices.Clone(tokens), func(token string) bool { return !storable(token) })
	return all(ctx, s.pool, pgx.RowToStructByPos[record.PIIToken],
		`SELECT token, hash, sealed FROM pii_tokens WHERE token = ANY($2) AND tenant = $1`, tenant, tokens)
}
