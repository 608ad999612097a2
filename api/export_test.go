package api

import (
	"slices"

	"github.com/light-workflow/light-workflow/api/internal/registry"
)

func (h *Handler) Registry() *registry.Registry { return h.registry }

// NewWith is New with one more feature.
func NewWith(config Config, add func(*registry.Registry)) (*Handler, error) {
	return build(config, append(slices.Clone(features), func(h *Handler) { add(h.registry) }))
}
