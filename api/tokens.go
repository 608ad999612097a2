package api

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

func (h *Handler) addTokens() {
	registry.Handle(h.registry, client.CreateToken, registry.Admins, h.createToken)
	registry.Handle(h.registry, client.ListTokens, registry.Admins, h.listTokens)
	registry.Handle(h.registry, client.RevokeToken, registry.Admins, h.revokeToken)
	registry.Handle(h.registry, client.WhoAmI, registry.Members, whoAmI)
}

func (h *Handler) createToken(ctx context.Context, who identity.Principal, p client.CreateTokenParams) (client.Token, error) {
	life, err := parseDuration("expiresIn", cmp.Or(p.ExpiresIn, "P90D"))
	switch {
	case err != nil:
		return client.Token{}, err
	case life == 0:
		return client.Token{}, registry.Invalid("expiresIn", "must be more than zero")
	case slices.Contains(p.Roles, identity.Runner) && len(p.Roles) > 1:
		return client.Token{}, registry.Invalid("roles", "a runner has no other role: make two tokens")
	}
	text, token, err := h.config.Store.CreateToken(ctx, who, p.User, p.Roles, time.Now().Add(life))
	shown := showToken(token)
	shown.Token = text
	return shown, err
}

func (h *Handler) listTokens(ctx context.Context, who identity.Principal, p client.Paging) (client.Page[client.Token], error) {
	page, err := h.config.Store.ListTokens(ctx, who.Tenant, record.Paging(p))
	return pageOf(page, showToken), err
}

func (h *Handler) revokeToken(ctx context.Context, who identity.Principal, p client.RevokeTokenParams) (client.Token, error) {
	id, err := uuid.Parse(p.TokenID)
	if err != nil {
		// It is not repeated, since it may be the token's text.
		return client.Token{}, problem.NotFound("tokenId is not a token's id: token.list shows them")
	}
	token, err := h.config.Store.RevokeToken(ctx, who, id)
	return showToken(token), missing(err, "there is no token %s", id)
}

func whoAmI(_ context.Context, who identity.Principal, _ client.None) (client.Principal, error) {
	return who, nil
}

func showToken(t record.Token) client.Token {
	return client.Token{
		ID: t.ID.String(), User: t.User, Roles: t.Roles, CreatedBy: t.CreatedBy,
		CreatedAt: t.CreatedAt.UTC(), ExpiresAt: t.ExpiresAt.UTC(), RevokedAt: t.RevokedAt.UTC(),
	}
}
