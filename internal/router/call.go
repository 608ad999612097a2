package router

import (
	"cmp"
	"context"
	"strings"

	"github.com/light-workflow/light-workflow/internal/duration"
	"github.com/light-workflow/light-workflow/internal/gateway"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// secretsNamespace is what a tool's secrets must be granted to. No user can publish a workflow in it.
const secretsNamespace = "light-workflow"

// call is one call to a route.
type call struct {
	*Route
	router  *Router
	caller  gateway.Caller
	secrets map[string]any
}

func (r *Router) call(ctx context.Context, route *Route, caller gateway.Caller, arguments map[string]any) (_ gateway.Reply, err error) {
	c := call{Route: route, router: r, caller: caller}
	if len(route.Secrets) > 0 {
		if c.secrets, err = r.config.Store.Secrets(ctx, caller.Tenant, secretsNamespace, route.Secrets); err != nil {
			return gateway.Reply{}, err
		}
		for _, name := range route.Secrets {
			if c.secrets[name] == nil {
				return gateway.Reply{}, problem.Configuration.New("%s needs the secret %q, which is not set, or not granted to the namespace %s", route.Name, name, secretsNamespace)
			}
		}
	}
	if limit, err := duration.Parse(route.Timeout); route.Timeout != "" && err == nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	ctx = outbound.PassOn(ctx, c.headers())
	switch {
	case route.EndpointID != "":
		return c.endpoint(ctx, arguments)
	case route.APIType == "mcp":
		return c.mcp(ctx, arguments)
	}
	return c.http(ctx, arguments)
}

// headers are built afresh. Of the caller's own, only those named here go on, and so no credential does.
func (c call) headers() map[string]string {
	return map[string]string{
		"X-User-Id": c.caller.User, "X-User-Roles": strings.Join(c.caller.Roles, ","), "X-Tenant-Id": c.caller.Tenant,
		"Accept-Language": c.caller.Header.Get("Accept-Language"), "Tracestate": c.caller.Header.Get("Tracestate"),
	}
}

func (c call) perform(ctx context.Context, taskType string, with map[string]any) (any, error) {
	return c.router.config.Perform(ctx, taskType, c.caller, with, c.secrets)
}

// target is the `endpoint` of a call to a path. A service id is never looked up in DNS.
func (c call) target(path string) (map[string]any, error) {
	base := strings.TrimRight(c.TargetHost, "/")
	if base == "" {
		host := strings.TrimSuffix(c.ServiceID+"."+c.EnvTag, ".")
		base = "http://" + host
		named, err := outbound.ParseURL(base)
		if err != nil {
			return nil, err
		}
		if c.router.config.Outbound.OpenWith(outbound.ForTenant(c.caller.Tenant), named, outbound.Credential{}).Route() == named {
			return nil, problem.Configuration.New("nothing says where the service of %s is: start the node with --service %s=URL", c.Name, host)
		}
	}
	endpoint := map[string]any{"uri": base + path}
	if c.Authentication != nil {
		endpoint["authentication"] = c.Authentication
	}
	return endpoint, nil
}

func (c call) mcp(ctx context.Context, arguments map[string]any) (gateway.Reply, error) {
	endpoint, err := c.target(c.Path)
	if err != nil {
		return gateway.Reply{}, err
	}
	// Sessions are kept apart by their headers, so this gives each user sessions of their own.
	server := map[string]any{"endpoint": endpoint, "headers": map[string]any{"X-User-Id": outbound.HeaderText(c.caller.User)}}
	return fromMCP(c.perform(ctx, "mcp", map[string]any{"server": server, "tool": cmp.Or(c.ToolName, c.Name), "arguments": arguments}))
}

// fromMCP makes a result again of the error that `call: mcp` has made of one with isError.
func fromMCP(output any, err error) (gateway.Reply, error) {
	if p := problem.As(err); p != nil && value.At(p.Data, "kind") == "tool" {
		return gateway.Reply{Result: value.Merge(value.At(p.Data, "result"), nil), IsError: true}, nil
	}
	return gateway.Reply{Result: value.Merge(output, nil)}, err
}
