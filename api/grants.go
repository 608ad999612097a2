package api

import (
	"cmp"
	"context"
	"fmt"
	"net/http"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/auth"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
)

func (h *Handler) addGrants() {
	if h.config.Credentials.Resolver == nil {
		return
	}
	registry.Handle(h.registry, client.BeginConsent, registry.Members, h.beginConsent)
	registry.Handle(h.registry, client.ListGrants, registry.Members, h.listGrants)
	registry.Handle(h.registry, client.RevokeGrant, registry.Members, h.revokeGrant)
	// A browser that is sent here has no token. The state says who began.
	h.registry.Route(registry.Route{Pattern: "GET /v1/tenants/{tenant}/integrations/{integration}/callback", Access: registry.Public, Serve: h.serveCallback})
}

func (h *Handler) beginConsent(ctx context.Context, who identity.Principal, p client.BeginConsentParams) (client.Consent, error) {
	page, expiry, err := h.config.Credentials.Begin(ctx, who, p.Integration, p.Scopes)
	return client.Consent{URL: page, ExpiresAt: expiry.UTC()}, err
}

func (h *Handler) serveCallback(w http.ResponseWriter, r *http.Request, _ auth.Caller) error {
	name := r.PathValue("integration")
	user, err := h.config.Credentials.Finish(r.Context(), r.PathValue("tenant"), name, r.URL.Query())
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, _ = fmt.Fprintf(w, "Workflows that %s starts can now use %s as the account that you signed in with. You can close this page.\n", user, name) //nolint:gosec // plain text, and nosniff is set
	return nil
}

func (h *Handler) listGrants(ctx context.Context, who identity.Principal, p client.ListGrantsParams) (client.Page[client.Grant], error) {
	user := who.User
	if p.All {
		if err := registry.Admins.Check(who, "listing every user's grants"); err != nil {
			return client.Page[client.Grant]{}, err
		}
		user = ""
	}
	page, err := h.config.Store.ListGrants(ctx, who.Tenant, user, record.Paging(p.Paging))
	return pageOf(page, func(g record.Grant) client.Grant {
		return client.Grant{Integration: g.Integration, User: g.User, Scopes: g.Scopes, GivenAt: g.CreatedAt.UTC()}
	}), err
}

func (h *Handler) revokeGrant(ctx context.Context, who identity.Principal, p client.RevokeGrantParams) (client.RevokedGrant, error) {
	user := cmp.Or(p.User, who.User)
	if user != who.User {
		if err := registry.Admins.Check(who, "revoking another user's grant"); err != nil {
			return client.RevokedGrant{}, err
		}
	}
	told, err := h.config.Credentials.Revoke(ctx, who, p.Integration, user)
	return client.RevokedGrant{ServerTold: told}, missing(err, "%s has given no grant to the integration %q", user, p.Integration)
}
