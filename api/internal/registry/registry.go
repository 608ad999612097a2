// Package registry holds everything that the API serves. Every transport performs an operation
// through it, so all of them authorize, validate and report errors alike.
package registry

import (
	"fmt"
	"log/slog"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/light-workflow/light-workflow/api/internal/auth"
)

// Registry is filled when the server is made, and only read afterwards. A mistake in filling it is
// a bug, and panics.
type Registry struct {
	Operations map[string]*Operation
	Routes     []Route
	// Schemas describes the params and results.
	Schemas huma.Registry

	logger   *slog.Logger
	isOutage func(error) bool
}

// Route is a plain HTTP handler: a stream, an upload, or the door to another protocol.
type Route struct {
	// Pattern is an http.ServeMux pattern with a method.
	Pattern string
	Access  Access
	Serve   Serve
	// Challenge, if set, gives the WWW-Authenticate header for a request whose token is not good.
	Challenge func(*http.Request) string
	// Doc puts the route in the OpenAPI document. Its method, path, security and errors are filled in.
	Doc *huma.Operation
}

// Serve returns an error only before it has written anything. The error is answered as a problem.
type Serve func(w http.ResponseWriter, r *http.Request, caller auth.Caller) error

// New returns an empty registry. isOutage tells the errors of a database that is out of reach.
func New(logger *slog.Logger, isOutage func(error) bool) *Registry {
	return &Registry{
		Operations: map[string]*Operation{},
		Schemas:    huma.NewMapRegistry("#/components/schemas/", huma.DefaultSchemaNamer),
		logger:     logger,
		isOutage:   isOutage,
	}
}

// Route adds a plain HTTP handler.
func (r *Registry) Route(route Route) {
	if route.Access.who == "" {
		panic(fmt.Sprintf("registry: %s does not say who may call it", route.Pattern))
	}
	r.Routes = append(r.Routes, route)
}
