package api

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/mcp"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/internal/gateway"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/router"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/tokenize"
	"github.com/light-workflow/light-workflow/tasks"
)

// DefaultToolCalls is how many tools one caller may call in a second on one node.
const DefaultToolCalls = 200

// Tools is what /mcp needs besides the engine. Without Types and Outbound, no routed tool can be called.
type Tools struct {
	// Types and Outbound are the engine's. Own is the one that its `call: mcp` has.
	Types    []tasks.Type
	Outbound *outbound.Client
	Own      *gateway.Own
	// PublicURL is where clients reach the API, if that is known.
	PublicURL      string
	CallsPerSecond int
}

// addTools comes after the features whose operations it offers as tools.
func (h *Handler) addTools() {
	c := h.config
	h.router = router.New(router.Config{Store: c.Store, Endpoints: c.LightAPI, Outbound: c.Tools.Outbound, Perform: c.Tools.perform(), Logger: c.Logger})
	workflows := newWorkflowTools(h)
	h.gateway = gateway.New(gateway.Config{
		// An author's workflow must not take the place of an admin's tool.
		Sources: []gateway.Source{h.operationTools(workflows), h.router, workflows},
		Rules:   c.Rules.Book, Vault: tokenize.NewVault(c.Store, c.Store.Keys()), Audit: c.Store.ReserveAudit,
		Explain: h.registry.Explain, Limits: c.Limits, CallsPerSecond: cmp.Or(c.Tools.CallsPerSecond, DefaultToolCalls),
	})
	if c.Tools.Own != nil {
		c.Tools.Own.Attach(h.gateway)
	}

	config := mcp.Config{Gateway: h.gateway, Registry: h.registry, PublicURL: c.Tools.PublicURL, MaxMessage: h.maxRequest(), Version: c.Version}
	for _, issuer := range c.Issuers {
		config.Issuers = append(config.Issuers, issuer.URL)
	}
	server := mcp.New(config)
	h.registry.Route(registry.Route{Pattern: "POST /mcp", Access: registry.Members, Serve: server.Post, Challenge: server.Challenge})
	h.registry.Route(registry.Route{Pattern: "GET " + mcp.MetadataPath, Access: registry.Public, Serve: server.Metadata})

	// A tool says where a secret is sent, so it is for those who may set secrets.
	registry.Handle(h.registry, client.ApplyTools, registry.Admins, h.applyTools)
	registry.Handle(h.registry, client.ListTools, registry.Admins, h.listTools)
	registry.Handle(h.registry, client.RetireTool, registry.Admins, h.retireTool)
}

func (t Tools) perform() func(context.Context, string, gateway.Caller, map[string]any, map[string]any) (any, error) {
	types := map[string]tasks.Type{}
	for _, taskType := range t.Types {
		types[taskType.Spec().Name] = taskType
	}
	return func(ctx context.Context, name string, caller gateway.Caller, with, secrets map[string]any) (any, error) {
		if types[name] == nil {
			return nil, problem.Configuration.New("the tool needs the task type %s, which this engine does not have", name)
		}
		// A service may echo its credentials, in a result or in an error.
		ctx, echoes := mask.WatchEchoes(ctx)
		hide := mask.New(slices.Collect(maps.Values(secrets)))
		result, err := types[name].Run(ctx, &tasks.Call{
			Arguments: with, Secrets: secrets, Mask: hide.Value, Note: func(string, map[string]any) {},
			StartedBy: caller.Principal, Key: caller.Key, CorrelationID: caller.CorrelationID, TraceParent: caller.TraceParent,
		})
		if p := problem.As(err); p != nil {
			return nil, hide.Problem(echoes.Problem(p))
		}
		return hide.Value(echoes.Mask().Value(result.Output)), err
	}
}

func (h *Handler) applyTools(ctx context.Context, who identity.Principal, p client.ApplyToolsParams) (client.Applied, error) {
	file, err := router.Compile(appliedFile, []byte(p.Tools), h.config.Limits)
	if err != nil {
		return client.Applied{}, source.Refusal("the file of tools", err)
	}
	applied, err := h.router.Apply(ctx, who, file)
	if err != nil {
		return client.Applied{}, source.Refusal("the file of tools", err)
	}
	return showApplied(applied), nil
}

func (h *Handler) listTools(ctx context.Context, who identity.Principal, p client.Paging) (client.Page[client.RoutedTool], error) {
	routes, err := h.router.Routes(ctx, who.Tenant)
	if err != nil {
		return client.Page[client.RoutedTool]{}, err
	}
	page, err := slice(routes, p)
	return pageOf(page, func(r router.Route) client.RoutedTool { return alike[client.RoutedTool](r) }), err
}

func (h *Handler) retireTool(ctx context.Context, who identity.Principal, p client.RetireToolParams) (client.None, error) {
	return client.None{}, missing(h.config.Store.RetireEntry(ctx, who, router.Kind, p.Name), "there is no routed tool %q", p.Name)
}
