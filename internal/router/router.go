package router

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"slices"

	"github.com/light-workflow/light-workflow/internal/catalog"
	"github.com/light-workflow/light-workflow/internal/gateway"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/lightapi"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Kind is what routed tools are in the store's catalog.
const Kind = "routed-tool"

// Store is the part of store.Store that a router needs.
type Store interface {
	catalog.Store
	PutEntries(ctx context.Context, who identity.Principal, drafts ...record.Draft) ([]record.Applied, error)
	Secrets(ctx context.Context, tenant, namespace string, names []string) (map[string]any, error)
}

// Config is what a Router is made of.
type Config struct {
	Store     Store
	Endpoints *lightapi.Catalog
	Outbound  *outbound.Client
	// Perform runs a task type, so that a tool speaks each protocol exactly as a workflow does.
	Perform func(ctx context.Context, taskType string, caller gateway.Caller, with, secrets map[string]any) (any, error)
	Logger  *slog.Logger
}

// Router is the gateway.Source of every tenant's routed tools.
type Router struct {
	config Config
	tables *catalog.Cache[table]
}

// table is one tenant's. tools lacks the routes that are disabled.
type table struct {
	routes []Route
	tools  map[string]*gateway.Tool
}

// New reads nothing yet.
func New(config Config) *Router {
	r := &Router{config: config}
	r.tables = catalog.New(config.Store, Kind, r.compile, config.Logger)
	return r
}

func (r *Router) compile(entries []record.Entry) (table, error) {
	t := table{make([]Route, len(entries)), map[string]*gateway.Tool{}}
	for i, entry := range entries {
		route := &t.routes[i]
		if err := value.DecodeInto(entry.Source, route); err != nil {
			return t, fmt.Errorf("%s: %w", entry.Name, err)
		}
		arguments, err := route.arguments()
		if err != nil {
			return t, fmt.Errorf("%s: %w", entry.Name, err)
		}
		if route.Disabled {
			continue
		}
		t.tools[route.Name] = &gateway.Tool{
			Name: route.Name, Description: route.Description, InputSchema: route.InputSchema, Endpoint: route.Endpoint, Arguments: arguments,
			ReadOnly: route.Method == http.MethodGet || route.Method == http.MethodHead,
			Run: func(ctx context.Context, caller gateway.Caller, arguments map[string]any) (gateway.Reply, error) {
				return r.call(ctx, route, caller, arguments)
			},
		}
	}
	return t, nil
}

// Apply stores all of a file's tools, or none. What is wrong in the file is source.Mistakes.
func (r *Router) Apply(ctx context.Context, who identity.Principal, file *File) ([]record.Applied, error) {
	drafts := make([]record.Draft, len(file.Routes))
	var library *lightapi.Library
	var mistakes source.Mistakes
	for i, route := range file.Routes {
		if route.EndpointID != "" {
			var err error
			if library == nil {
				if library, err = r.config.Endpoints.Latest(ctx, who.Tenant); err != nil {
					return nil, err
				}
			}
			if err := route.describeFrom(library); err != nil {
				mistakes = append(mistakes, file.nodes[i].At("endpointId").Mistake("%v", err))
			}
		}
		drafts[i] = record.Draft{Kind: Kind, Name: route.Name, Source: value.Encode(value.From(route))}
	}
	if len(mistakes) > 0 {
		return nil, mistakes
	}
	return r.config.Store.PutEntries(ctx, who, drafts...)
}

// Routes returns a tenant's by name. They are shared.
func (r *Router) Routes(ctx context.Context, tenant string) ([]Route, error) {
	t, err := r.tables.Get(ctx, tenant)
	return t.routes, err
}

// List implements gateway.Source.
func (r *Router) List(ctx context.Context, who identity.Principal) ([]*gateway.Tool, error) {
	t, err := r.tables.Get(ctx, who.Tenant)
	return slices.Collect(maps.Values(t.tools)), err
}

// Find implements gateway.Source.
func (r *Router) Find(ctx context.Context, who identity.Principal, name string) (*gateway.Tool, error) {
	t, err := r.tables.Get(ctx, who.Tenant)
	return t.tools[name], err
}
