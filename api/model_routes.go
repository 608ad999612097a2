package api

import (
	"context"
	"maps"
	"slices"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/internal/agents"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/models"
	"github.com/light-workflow/light-workflow/internal/source"
)

// A route says where a secret is sent, so it is for those who may set secrets.
func (h *Handler) addModelRoutes() {
	registry.Handle(h.registry, client.ApplyModelRoutes, registry.Admins, h.applyModelRoutes)
	registry.Handle(h.registry, client.ListModelRoutes, registry.Admins, h.listModelRoutes)
	registry.Handle(h.registry, client.RetireModelRoute, registry.Admins, h.retireModelRoute)
}

func (h *Handler) applyModelRoutes(ctx context.Context, who identity.Principal, p client.ApplyModelRoutesParams) (client.Applied, error) {
	routes, err := models.Compile(appliedFile, []byte(p.Models), h.config.Limits)
	if err != nil {
		return client.Applied{}, source.Refusal("the file of model routes", err)
	}
	applied, err := h.catalog.ApplyRoutes(ctx, who, routes)
	return showApplied(applied), err
}

func (h *Handler) listModelRoutes(ctx context.Context, who identity.Principal, p client.Paging) (client.Page[client.ModelRoute], error) {
	routes, err := h.catalog.Routes(ctx, who.Tenant)
	if err != nil {
		return client.Page[client.ModelRoute]{}, err
	}
	page, err := slice(slices.Sorted(maps.Keys(routes)), p)
	return pageOf(page, func(name string) client.ModelRoute { return alike[client.ModelRoute](routes[name]) }), err
}

func (h *Handler) retireModelRoute(ctx context.Context, who identity.Principal, p client.RetireModelRouteParams) (client.None, error) {
	return client.None{}, missing(h.config.Store.RetireEntry(ctx, who, agents.Route, p.Name), "there is no model route %q", p.Name)
}
