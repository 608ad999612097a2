package store

import (
	"cmp"
	"context"
	"net/url"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/internal/webhook"
)

const (
	maxWebhooks    = 50
	webhookColumns = `name, url, events, updated_by, updated_at, tried_at, failure`
)

// SetWebhook stores a webhook in who's tenant, in place of any with its name. With the empty secret,
// one that exists keeps its own, and a new one gets the secret that is returned as made.
func (s *Store) SetWebhook(ctx context.Context, who identity.Principal, hook record.Webhook, secret string) (_ record.Webhook, made string, err error) {
	if s.keys == nil {
		return hook, "", errNoKey
	}
	defer s.filters.forget()
	replaces := secret != ""
	if !replaces {
		made = webhook.NewSecret()
	}
	key, err := webhook.ParseSecret(cmp.Or(secret, made))
	if err := cmp.Or(checkName("the webhook's name", hook.Name), webhook.Check(hook), err); err != nil {
		return hook, "", err
	}
	err = transact(ctx, s.pool, func(ctx context.Context, tx pgx.Tx) error {
		exists, err := roomForWebhook(ctx, tx, who.Tenant, hook.Name)
		if err != nil {
			return err
		}
		if exists {
			made = ""
		}
		hook, err = one(ctx, tx, scanWebhook, `
			INSERT INTO webhooks AS w (tenant, name, url, events, updated_by, sealed_key) VALUES ($1, $2, $3, $4, $5, $6)
			ON CONFLICT (tenant, name) DO UPDATE
			SET url = $3, events = $4, updated_by = $5, updated_at = now(), sealed_key = CASE WHEN $7 THEN $6 ELSE w.sealed_key END
			RETURNING `+webhookColumns,
			who.Tenant, hook.Name, hook.URL, hook.Events, who.User, s.keys.Seal(key, webhookLabel(who.Tenant, hook.Name)), replaces)
		if err != nil {
			return err
		}
		detail := map[string]any{"events": value.From(hook.Events), "newSecret": replaces || !exists}
		// The rest of the URL may be a credential.
		if target, err := url.Parse(hook.URL); err == nil {
			detail["host"] = target.Host
		}
		return audit(ctx, tx, who, "webhook.set", hook.Name, detail)
	})
	return hook, made, err
}

// roomForWebhook makes the tenant's other changes to webhooks wait, and says whether the name is taken.
func roomForWebhook(ctx context.Context, tx pgx.Tx, tenant, name string) (exists bool, err error) {
	if _, err := tx.Exec(ctx, `SELECT pg_advisory_xact_lock(hashtextextended('webhooks ' || $1, 0))`, tenant); err != nil {
		return false, err
	}
	var count int
	err = tx.QueryRow(ctx, `SELECT count(*), coalesce(bool_or(name = $2), false) FROM webhooks WHERE tenant = $1`, tenant, name).Scan(&count, &exists)
	if err == nil && !exists && count >= maxWebhooks {
		err = problem.Limit("the tenant has reached the limit of %d webhooks: delete one first", maxWebhooks)
	}
	return exists, err
}

// DeleteWebhook removes one of the webhooks of who's tenant. What it has not delivered is dropped.
func (s *Store) DeleteWebhook(ctx context.Context, who identity.Principal, name string) error {
	return transact(ctx, s.pool, func(ctx context.Context, tx pgx.Tx) error {
		if _, err := one(ctx, tx, pgx.RowTo[bool], `DELETE FROM webhooks WHERE tenant = $1 AND name = $2 RETURNING true`, who.Tenant, name); err != nil {
			return err
		}
		return audit(ctx, tx, who, "webhook.deleted", name, nil)
	})
}

// ListWebhooks returns a tenant's webhooks by name, without their secrets.
func (s *Store) ListWebhooks(ctx context.Context, tenant string, paging record.Paging) (record.Page[record.Webhook], error) {
	return list[record.Webhook, string]{
		from:  `SELECT ` + webhookColumns + ` FROM webhooks`,
		order: "name",
		scan:  scanWebhook,
		key:   func(hook record.Webhook) string { return hook.Name },
		after: func(c *conditions, name string) { c.and("name > ?", name) },
	}.page(ctx, s.pool, ofTenant(tenant), paging)
}

func scanWebhook(row pgx.CollectableRow) (w record.Webhook, err error) {
	err = row.Scan(&w.Name, &w.URL, &w.Events, &w.UpdatedBy, &w.UpdatedAt, (*nullTime)(&w.TriedAt), &w.Failure)
	return w, err
}

func webhookLabel(tenant, name string) string {
	return string(value.Encode([]any{"webhook", tenant, name}))
}
