package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// BeginModelUse records a request before it is made, so that none goes unrecorded, or refuses it
// for being past the allowance. Tokens count once their request has ended.
func (s *Store) BeginModelUse(ctx context.Context, who identity.Principal, route string, allowance record.ModelAllowance) (id int64, err error) {
	err = transact(ctx, s.pool, func(ctx context.Context, tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, `SELECT pg_advisory_xact_lock(hashtextextended(concat_ws(' ', 'model use', $1::text, $2::text, $3::text), 0))`,
			who.Tenant, who.User, route); err != nil {
			return err
		}
		var requests, tokens int
		err := tx.QueryRow(ctx, `
			SELECT count(*) FILTER (WHERE at > now() - interval '1 minute'), coalesce(sum(input_tokens + output_tokens), 0)::bigint
			FROM model_usage
			WHERE tenant = $1 AND actor = $2 AND route = $3 AND at > now() - CASE WHEN $4 THEN interval '1 day' ELSE interval '1 minute' END`,
			who.Tenant, who.User, route, allowance.TokensPerDay > 0).Scan(&requests, &tokens)
		switch {
		case err != nil:
			return err
		case requests >= allowance.RequestsPerMinute:
			return problem.TooMany("%s has made %d requests to %s in the last minute, which is the limit", who.User, requests, route)
		case allowance.TokensPerDay > 0 && tokens >= allowance.TokensPerDay:
			return problem.TooMany("%s has used %d tokens of %s in the last 24 hours, and the limit is %d", who.User, tokens, route, allowance.TokensPerDay)
		}
		return tx.QueryRow(ctx, `INSERT INTO model_usage (tenant, actor, route) VALUES ($1, $2, $3) RETURNING id`, who.Tenant, who.User, route).Scan(&id)
	})
	return id, err
}

// EndModelUse fills in how a request went.
func (s *Store) EndModelUse(ctx context.Context, tenant string, use record.ModelUse) error {
	_, err := one(ctx, s.pool, pgx.RowTo[bool], `
		UPDATE model_usage SET provider = $3, model = $4, status = $5, tries = $6, millis = $7, input_tokens = $8, output_tokens = $9
		WHERE tenant = $1 AND id = $2 RETURNING true`,
		tenant, use.ID, use.Provider, use.Model, use.Status, use.Tries, use.Millis, use.InputTokens, use.OutputTokens)
	return err
}

// ListModelUsage returns a tenant's requests, newest first. An empty user or route matches all.
func (s *Store) ListModelUsage(ctx context.Context, tenant, user, route string, paging record.Paging) (record.Page[record.ModelUse], error) {
	return list[record.ModelUse, int64]{
		from:  `SELECT id, at, actor, route, provider, model, status, tries, millis, input_tokens, output_tokens FROM model_usage`,
		order: "id DESC",
		scan:  pgx.RowToStructByPos[record.ModelUse],
		key:   func(use record.ModelUse) int64 { return use.ID },
		after: func(c *conditions, id int64) { c.and("id < ?", id) },
	}.page(ctx, s.pool, ofTenant(tenant).match("actor", user).match("route", route), paging)
}
