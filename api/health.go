package api

import (
	"net/http"

	"github.com/light-workflow/light-workflow/api/internal/auth"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/api/internal/wire"
	"github.com/light-workflow/light-workflow/internal/metrics"
	"github.com/light-workflow/light-workflow/internal/problem"
)

func (h *Handler) addHealth() {
	h.registry.Route(registry.Route{Pattern: "GET /healthz", Access: registry.Public, Serve: serveAlive})
	h.registry.Route(registry.Route{Pattern: "GET /readyz", Access: registry.Public, Serve: h.serveReady})
	h.registry.Route(registry.Route{Pattern: "GET /metrics", Access: registry.Public, Serve: serveMetrics})
}

func serveMetrics(w http.ResponseWriter, r *http.Request, _ auth.Caller) error {
	metrics.Serve(w, r)
	return nil
}

// serveAlive leaves the database out, since restarting a node would not mend it.
func serveAlive(w http.ResponseWriter, _ *http.Request, _ auth.Caller) error {
	wire.JSON(w, []byte(`{"status":"ok"}`))
	return nil
}

func (h *Handler) serveReady(w http.ResponseWriter, r *http.Request, caller auth.Caller) error {
	switch {
	case h.draining.Err() != nil:
		return problem.Refuse(http.StatusServiceUnavailable, "this node is stopping")
	case !h.config.Engine.Ready():
		return problem.Refuse(http.StatusServiceUnavailable, "this node is not in touch with the database")
	}
	return serveAlive(w, r, caller)
}
