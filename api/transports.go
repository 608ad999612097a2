package api

import (
	"maps"
	"net/http"
	"slices"

	"github.com/light-workflow/light-workflow/api/internal/auth"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/api/internal/rest"
	"github.com/light-workflow/light-workflow/api/internal/rpc"
	"github.com/light-workflow/light-workflow/api/internal/wire"
)

func (h *Handler) addRPC() {
	server := rpc.Server{Registry: h.registry, MaxMessage: h.maxRequest()}
	h.registry.Route(registry.Route{Pattern: "POST /rpc", Access: registry.Authenticated, Serve: server.Post})
	h.registry.Route(registry.Route{Pattern: "GET /rpc", Access: registry.Authenticated, Serve: h.hold(server.Socket)})
}

// addREST comes after every feature, since it makes a route of each of their operations.
func (h *Handler) addREST() error {
	for _, method := range slices.Sorted(maps.Keys(h.registry.Operations)) {
		h.registry.Route(rest.Route(h.registry.Operations[method], h.maxRequest()))
	}
	document, err := rest.Document(h.registry.Schemas, h.registry.Routes, h.config.Version)
	h.registry.Route(registry.Route{Pattern: "GET /openapi.json", Access: registry.Public,
		Serve: func(w http.ResponseWriter, _ *http.Request, _ auth.Caller) error {
			wire.JSON(w, document)
			return nil
		}})
	return err
}
