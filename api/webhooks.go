package api

import (
	"context"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
)

func (h *Handler) addWebhooks() {
	registry.Handle(h.registry, client.SetWebhook, registry.Admins, h.setWebhook)
	registry.Handle(h.registry, client.ListWebhooks, registry.Admins, h.listWebhooks)
	registry.Handle(h.registry, client.DeleteWebhook, registry.Admins, h.deleteWebhook)
}

func (h *Handler) setWebhook(ctx context.Context, who identity.Principal, p client.SetWebhookParams) (client.Webhook, error) {
	hook, made, err := h.config.Store.SetWebhook(ctx, who, record.Webhook{Name: p.Name, URL: p.URL, Events: p.Events}, p.Secret)
	shown := showWebhook(hook)
	shown.Secret = made
	return shown, err
}

func (h *Handler) listWebhooks(ctx context.Context, who identity.Principal, p client.Paging) (client.Page[client.Webhook], error) {
	page, err := h.config.Store.ListWebhooks(ctx, who.Tenant, record.Paging(p))
	return pageOf(page, showWebhook), err
}

func (h *Handler) deleteWebhook(ctx context.Context, who identity.Principal, p client.DeleteWebhookParams) (client.None, error) {
	return client.None{}, missing(h.config.Store.DeleteWebhook(ctx, who, p.Name), "there is no webhook %q", p.Name)
}

func showWebhook(w record.Webhook) client.Webhook {
	return client.Webhook{
		Name: w.Name, URL: w.URL, Events: w.Events, UpdatedBy: w.UpdatedBy, UpdatedAt: w.UpdatedAt.UTC(), TriedAt: w.TriedAt.UTC(), Failure: w.Failure,
	}
}
