package api

import (
	"context"
	"errors"
	"net/http"
	"strings"

	"github.com/light-workflow/light-workflow/api/console"
	"github.com/light-workflow/light-workflow/api/internal/auth"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/api/internal/wire"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/tracing"
)

// ServeHTTP implements http.Handler.
func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	h.mux.ServeHTTP(w, tracing.Arriving(r))
}

// mount is the only way onto the mux, so nothing is served that has not said who may reach it.
func (h *Handler) mount() {
	h.mux = http.NewServeMux()
	h.mux.HandleFunc("/", h.serveUnknown)
	for _, route := range h.registry.Routes {
		h.mux.HandleFunc(route.Pattern, func(w http.ResponseWriter, r *http.Request) {
			if err := h.serveRoute(route, w, r); err != nil {
				wire.Problem(w, h.registry.Explain(r.Context(), route.Pattern, err))
			}
		})
	}
	// The console knows its users by their sessions, and reaches everything through the registry.
	for pattern, page := range console.Routes(h.registry, h.sessions, h.gate.enter) {
		h.mux.Handle(pattern, page)
	}
}

func (h *Handler) serveRoute(route registry.Route, w http.ResponseWriter, r *http.Request) (err error) {
	defer func() {
		cause := recover()
		if abort, _ := cause.(error); errors.Is(abort, http.ErrAbortHandler) {
			panic(cause)
		}
		if cause != nil {
			err = registry.Panicked(cause)
		}
	}()
	var caller auth.Caller
	if !route.Access.IsPublic() {
		if caller, err = h.auth.Request(r); err != nil {
			if route.Challenge != nil {
				w.Header().Set("WWW-Authenticate", route.Challenge(r))
			}
			return err
		}
		if err := route.Access.Check(caller.Principal, route.Pattern); err != nil {
			return err
		}
		leave, err := h.gate.enter(caller.Principal, r)
		if err != nil {
			return err
		}
		defer leave()
	}
	return route.Serve(w, r, caller)
}

func (h *Handler) serveUnknown(w http.ResponseWriter, r *http.Request) {
	var allowed []string
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete} {
		if _, pattern := h.mux.Handler(&http.Request{Method: method, Host: r.Host, URL: r.URL}); pattern != "/" {
			allowed = append(allowed, method)
		}
	}
	if len(allowed) == 0 {
		wire.Problem(w, problem.NotFound("there is no route %.200s: /openapi.json lists them", r.URL.Path))
		return
	}
	w.Header().Set("Allow", strings.Join(allowed, ", "))
	wire.Problem(w, problem.Refuse(http.StatusMethodNotAllowed, "%.200s takes only %s", r.URL.Path, strings.Join(allowed, ", ")))
}

// hold is for a route that stays open. It ends the request's context at Drain.
func (h *Handler) hold(serve registry.Serve) registry.Serve {
	return func(w http.ResponseWriter, r *http.Request, caller auth.Caller) error {
		if h.draining.Err() != nil {
			return problem.Refuse(http.StatusServiceUnavailable, "this node is stopping: connect again")
		}
		ctx, cancel := context.WithCancel(r.Context())
		defer cancel()
		defer context.AfterFunc(h.draining, cancel)()
		return serve(w, r.WithContext(ctx), caller)
	}
}
