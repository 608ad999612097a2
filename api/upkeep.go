package api

import (
	"context"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/internal/identity"
)

func (h *Handler) addUpkeep() {
	registry.Handle(h.registry, client.RebuildInstance, registry.Operators, h.control(h.config.Engine.Rebuild))
	registry.Handle(h.registry, client.EraseInstance, registry.Admins, h.eraseInstance)
}

func (h *Handler) eraseInstance(ctx context.Context, who identity.Principal, p client.InstanceParams) (client.Erased, error) {
	row, err := h.visible(ctx, who, p.InstanceID)
	if err != nil {
		return client.Erased{}, err
	}
	count, err := h.config.Engine.Erase(ctx, who, row.Ref)
	return client.Erased{Instances: count}, err
}
