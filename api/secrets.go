package api

import (
	"context"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

func (h *Handler) addSecrets() {
	registry.Handle(h.registry, client.SetSecret, registry.Admins, h.setSecret)
	registry.Handle(h.registry, client.ListSecrets, registry.Admins, h.listSecrets)
	registry.Handle(h.registry, client.DeleteSecret, registry.Admins, h.deleteSecret)
}

func (h *Handler) setSecret(ctx context.Context, who identity.Principal, p client.SetSecretParams) (client.Secret, error) {
	if p.Value == nil || p.Value == "" {
		return client.Secret{}, registry.Invalid("value", "is empty: to remove a secret, delete it")
	}
	content, err := value.NewMeter(h.config.Limits).Admit(p.Value)
	if err != nil {
		return client.Secret{}, err
	}
	secret, err := h.config.Store.SetSecret(ctx, who, p.Name, content, p.Namespaces)
	return showSecret(secret), err
}

func (h *Handler) listSecrets(ctx context.Context, who identity.Principal, p client.Paging) (client.Page[client.Secret], error) {
	page, err := h.config.Store.ListSecrets(ctx, who.Tenant, record.Paging(p))
	return pageOf(page, showSecret), err
}

func (h *Handler) deleteSecret(ctx context.Context, who identity.Principal, p client.DeleteSecretParams) (client.None, error) {
	return client.None{}, missing(h.config.Store.DeleteSecret(ctx, who, p.Name), "there is no secret %q", p.Name)
}

func showSecret(s record.Secret) client.Secret {
	s.UpdatedAt = s.UpdatedAt.UTC()
	return client.Secret(s)
}
