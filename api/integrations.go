package api

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/auth"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/api/internal/wire"
	"github.com/light-workflow/light-workflow/internal/credentials/integration"
	"github.com/light-workflow/light-workflow/internal/credentials/oauth"
	"github.com/light-workflow/light-workflow/internal/credentials/signer"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

func (h *Handler) addIntegrations() {
	if h.config.Credentials.Resolver == nil {
		return
	}
	registry.Handle(h.registry, client.ApplyIntegration, registry.Admins, h.applyIntegration)
	registry.Handle(h.registry, client.ListIntegrations, registry.Admins, h.listIntegrations)
	registry.Handle(h.registry, client.GetIntegration, registry.Admins, h.getIntegration)
	registry.Handle(h.registry, client.RetireIntegration, registry.Admins, h.retireIntegration)
	// These answer for any name, so they do not tell which tenants exist.
	h.registry.Route(registry.Route{Pattern: "GET /v1/tenants/{tenant}/.well-known/jwks.json", Access: registry.Public, Serve: h.serveJWKS})
	h.registry.Route(registry.Route{Pattern: "GET /v1/tenants/{tenant}/.well-known/openid-configuration", Access: registry.Public, Serve: h.serveIssuer})
}

func (h *Handler) applyIntegration(ctx context.Context, who identity.Principal, p client.ApplyIntegrationParams) (shown client.AppliedIntegration, err error) {
	parsed, err := integration.Parse("definition", []byte(p.Definition))
	if mistakes, ok := errors.AsType[source.Mistakes](err); ok {
		refusal := problem.Invalid("the integration is not valid: %s", mistakes[0])
		refusal.Errors = mistakes.Fields()
		return shown, refusal
	} else if err != nil {
		return shown, err
	}
	if shown.Warnings, err = h.config.Credentials.Review(ctx, who.Tenant, parsed); err != nil {
		return shown, err
	}
	if parsed.Grant() == oauth.AuthorizationCode {
		if shown.RedirectURI, err = h.config.Credentials.RedirectURI(who.Tenant, parsed.Name); err != nil {
			return shown, err
		}
	}
	applied, err := h.config.Store.PutEntries(ctx, who, record.Draft{Kind: integration.Kind, Name: parsed.Name, Source: []byte(p.Definition)})
	if err != nil {
		return shown, err
	}
	shown.Name, shown.Revision, shown.Digest, shown.Changed = parsed.Name, applied[0].Revision, applied[0].Digest, applied[0].Changed
	return shown, nil
}

func (h *Handler) listIntegrations(ctx context.Context, who identity.Principal, p client.Paging) (client.Page[client.Integration], error) {
	page, err := h.config.Store.ListEntries(ctx, who.Tenant, record.EntryFilter{Kind: integration.Kind}, record.Paging(p))
	return pageOf(page, showIntegration), err
}

func (h *Handler) getIntegration(ctx context.Context, who identity.Principal, p client.IntegrationParams) (client.Integration, error) {
	entry, err := h.config.Store.Entry(ctx, who.Tenant, integration.Kind, p.Name, 0)
	return showIntegration(entry), missing(err, "there is no integration %q", p.Name)
}

func (h *Handler) retireIntegration(ctx context.Context, who identity.Principal, p client.IntegrationParams) (client.None, error) {
	return client.None{}, missing(h.config.Store.RetireEntry(ctx, who, integration.Kind, p.Name), "there is no integration %q", p.Name)
}

func showIntegration(e record.Entry) client.Integration {
	return client.Integration{Name: e.Name, Revision: e.Revision, Digest: e.Digest, AppliedBy: e.Author, AppliedAt: e.CreatedAt.UTC(), Definition: string(e.Source)}
}

func (h *Handler) serveJWKS(w http.ResponseWriter, r *http.Request, _ auth.Caller) error {
	keys, err := signer.PublicKeys(r.Context(), h.config.Store.Keys(), r.PathValue("tenant"))
	if err != nil {
		return err
	}
	text, err := json.Marshal(keys)
	if err == nil {
		wire.JSON(w, text)
	}
	return err
}

// serveIssuer gives as much of OpenID Connect discovery as those who check our JWTs read.
func (h *Handler) serveIssuer(w http.ResponseWriter, r *http.Request, _ auth.Caller) error {
	issuer, err := h.config.Credentials.Issuer(r.PathValue("tenant"))
	if err != nil {
		return err
	}
	wire.JSON(w, value.Encode(map[string]any{
		"issuer": issuer, "jwks_uri": issuer + "/.well-known/jwks.json",
		"response_types_supported": []any{"id_token"}, "subject_types_supported": []any{"public"},
		"id_token_signing_alg_values_supported": []any{string(signer.Algorithm)},
	}))
	return nil
}
