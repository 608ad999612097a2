package gateway

import (
	"context"
	"errors"
	"net"
	"net/url"
	"strings"

	"github.com/light-workflow/light-workflow/internal/egress"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// OwnHost names this service in every environment. It is never looked up.
const OwnHost = "light-workflow.internal"

// Own is the way from a workflow to the gateway of its own node. It is made before the gateway, since
// the engine needs it and the gateway needs the engine.
type Own struct {
	places   map[string]bool
	gateway  *Gateway
	attached chan struct{}
}

// NewOwn is given where the node listens, and its public URL. Either may be missing.
func NewOwn(listener net.Addr, publicURL string) *Own {
	o := &Own{places: map[string]bool{}, attached: make(chan struct{})}
	if public, err := url.Parse(strings.TrimRight(publicURL, "/") + "/mcp"); err == nil && public.Host != "" {
		o.places[place(public)] = true
	}
	if address, ok := listener.(*net.TCPAddr); ok {
		hosts := []string{address.IP.String()}
		if address.IP.IsUnspecified() {
			hosts = []string{"localhost", "127.0.0.1", "::1"}
		} else if address.IP.IsLoopback() {
			hosts = append(hosts, "localhost")
		}
		for _, host := range hosts {
			o.places[net.JoinHostPort(host, value.Text(address.Port))+"/mcp"] = true
		}
	}
	return o
}

func place(u *url.URL) string {
	return net.JoinHostPort(strings.ToLower(u.Hostname()), egress.Port(u)) + u.Path
}

// Attach is called once. Calls wait for it, since instances resume before the API is made.
func (o *Own) Attach(g *Gateway) {
	o.gateway = g
	close(o.attached)
}

// Is reports whether a URL, after service mapping, is our own /mcp. No name is resolved for it.
func (o *Own) Is(u *url.URL) bool {
	return o != nil && (strings.EqualFold(u.Hostname(), OwnHost) && u.Path == "/mcp" || o.places[place(u)])
}

// inside marks the context of a call that has come this way.
type inside struct{}

// Request performs tools/list or tools/call. A failure is the problem behind it, with the call in its
// data, so that `catch` and `retry` treat a routed call as they would a direct one.
func (o *Own) Request(ctx context.Context, caller Caller, method, tool string, arguments map[string]any) (result map[string]any, err error) {
	if ctx.Value(inside{}) != nil {
		return nil, problem.Configuration.New("routed tools lead to this service's own /mcp, and could go round for ever")
	}
	select {
	case <-o.attached:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	ctx = context.WithValue(ctx, inside{}, true)
	switch method {
	case "tools/call":
		result, err = o.gateway.Call(ctx, caller, tool, arguments)
	case "tools/list":
		var tools []any
		tools, err = o.gateway.List(ctx, caller, Search{})
		result = map[string]any{"tools": tools}
	default:
		return nil, problem.Configuration.New("this service's own /mcp has only tools, so it has no %s", method)
	}
	if failure, ok := errors.AsType[*Failure](err); ok {
		caught := *failure.Problem
		caught.Data = value.Merge(caught.Data, failure.Call)
		return nil, &caught
	}
	return result, err
}
