package store

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// audit records a change in the transaction that makes it, so that neither can exist without the
// other. detail is a JSON value, may be nil, and must hold no secret.
func audit(ctx context.Context, tx pgx.Tx, who identity.Principal, action, subject string, detail map[string]any) error {
	_, err := tx.Exec(ctx, `INSERT INTO audit (tenant, actor, action, subject, detail) VALUES ($1, $2, $3, $4, $5)`,
		who.Tenant, who.User, action, subject, value.Encode(detail))
	return err
}

// auditEverywhere records a change to the whole cluster: in each tenant's log, and under the empty tenant.
func auditEverywhere(ctx context.Context, tx pgx.Tx, actor, action, subject string, detail map[string]any) error {
	_, err := tx.Exec(ctx, `
		INSERT INTO audit (tenant, actor, action, subject, detail)
		SELECT tenant, $1, $2, $3, $4 FROM (SELECT tenant FROM audit UNION SELECT '') tenants`,
		actor, action, subject, value.Encode(detail))
	return err
}

// ListAudit returns a tenant's audit log, newest first.
func (s *Store) ListAudit(ctx context.Context, tenant string, filter record.AuditFilter, paging record.Paging) (record.Page[record.AuditEntry], error) {
	where := ofTenant(tenant).match("actor", filter.Actor).match("subject", filter.Subject)
	if filter.Action != "" {
		where.and("starts_with(action || '.', ?)", filter.Action+".")
	}
	if !filter.Since.IsZero() {
		where.and("at >= ?", filter.Since)
	}
	if !filter.Until.IsZero() {
		where.and("at < ?", filter.Until)
	}
	return list[record.AuditEntry, int64]{
		from:  `SELECT id, at, actor, action, subject, detail FROM audit`,
		order: "id DESC",
		scan:  scanAuditEntry,
		key:   func(e record.AuditEntry) int64 { return e.ID },
		after: func(c *conditions, id int64) { c.and("id < ?", id) },
	}.page(ctx, s.pool, where, paging)
}

func scanAuditEntry(row pgx.CollectableRow) (e record.AuditEntry, err error) {
	var text []byte
	if err := row.Scan(&e.ID, &e.Time, &e.Actor, &e.Action, &e.Subject, &text); err != nil {
		return e, err
	}
	detail, err := value.Decode(text)
	if err != nil {
		return e, fmt.Errorf("audit entry %d: %w", e.ID, err)
	}
	e.Detail, _ = detail.(map[string]any)
	return e, nil
}
