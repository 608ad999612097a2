package api

import (
	"context"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
)

func (h *Handler) addAudit() {
	registry.Handle(h.registry, client.ListAudit, registry.Admins, h.listAudit)
}

func (h *Handler) listAudit(ctx context.Context, who identity.Principal, p client.ListAuditParams) (client.Page[client.AuditEntry], error) {
	filter := record.AuditFilter{Actor: p.Actor, Action: p.Action, Subject: p.Subject, Since: p.Since, Until: p.Until}
	page, err := h.config.Store.ListAudit(ctx, who.Tenant, filter, record.Paging(p.Paging))
	return pageOf(page, func(entry record.AuditEntry) client.AuditEntry {
		entry.Time = entry.Time.UTC()
		return client.AuditEntry(entry)
	}), err
}
