package mcp

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"strings"

	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
)

const defaultVersion = "2025-06-18"

type arguments struct {
	Method     string         `json:"method"`
	Parameters map[string]any `json:"parameters"`
	Tool       string         `json:"tool"`
	Resource   string         `json:"resource"`
	Prompt     string         `json:"prompt"`
	Arguments  map[string]any `json:"arguments"`

	Server    *server `json:"server"`
	Transport struct {
		HTTP  *server `json:"http"`
		Stdio *stdio  `json:"stdio"`
	} `json:"transport"`

	Reuse           *bool  `json:"reuse"`
	Timeout         any    `json:"timeout"`
	ProtocolVersion string `json:"protocolVersion"`
	Client          struct {
		Name    string `json:"name"`
		Version string `json:"version"`
	} `json:"client"`
}

type server struct {
	Endpoint       httpcall.Endpoint `json:"endpoint"`
	Authentication map[string]any    `json:"authentication"`
	Headers        map[string]any    `json:"headers"`
}

// prepare checks that a task names one server and one thing to do, and fills in its session.
func prepare(with, workflow map[string]any) (map[string]any, []tasks.Mistake) {
	mistakes := append(exactlyOne(with, "", "transport", "server", "session"), exactlyOne(with, "", "method", "tool", "resource", "prompt")...)
	if transport, ok := with["transport"].(map[string]any); ok {
		mistakes = append(mistakes, exactlyOne(transport, "transport", "http", "stdio")...)
	}
	if with["parameters"] != nil && with["method"] == nil {
		mistakes = append(mistakes, tasks.Mistake{Path: "parameters", Message: "parameters go with method; a tool or a prompt takes arguments"})
	}
	if with["arguments"] != nil && with["tool"] == nil && with["prompt"] == nil {
		mistakes = append(mistakes, tasks.Mistake{Path: "arguments", Message: "arguments go with a tool or a prompt; a method takes parameters"})
	}
	name, named := with["session"].(string)
	if !named {
		return with, mistakes
	}
	sessions, _ := value.At(workflow, "use", "mcpSessions").(map[string]any)
	declared, ok := sessions[name].(map[string]any)
	if !ok {
		message := fmt.Sprintf("use.mcpSessions has no session %q%s", name, nearest.Hint(name, value.Keys(sessions)))
		return with, append(mistakes, tasks.Mistake{Path: "session", Message: message})
	}
	if declared["server"] == nil {
		return with, append(mistakes, tasks.Mistake{Path: "session", Message: fmt.Sprintf("the session %q has no server", name)})
	}
	with = maps.Clone(with)
	delete(with, "session")
	for _, field := range []string{"server", "reuse", "timeout"} {
		if with[field] == nil && declared[field] != nil {
			with[field] = declared[field]
		}
	}
	return with, mistakes
}

func exactlyOne(object map[string]any, path string, fields ...string) []tasks.Mistake {
	var given []string
	for _, field := range fields {
		if object[field] != nil {
			given = append(given, field)
		}
	}
	switch len(given) {
	case 0:
		return []tasks.Mistake{{Path: path, Message: "an MCP call needs one of " + strings.Join(fields, ", ")}}
	case 1:
		return nil
	}
	return []tasks.Mistake{{Path: path, Message: "an MCP call takes only one of " + strings.Join(given, ", ")}}
}

// route is how one task reaches its server.
type route struct {
	client   *outbound.Client
	outbound *outbound.Session
	// process takes the place of outbound for a server on stdio.
	process io.ReadWriteCloser
	url     *url.URL
	header  http.Header
	// own says that the URL leads to this service's own /mcp.
	own bool
	// idempotencyKey goes on the tool call alone. On the handshake too, a gateway would take the call for a repeat of it.
	idempotencyKey string
	key            sessionKey
}

// sessionKey holds all that a server could tell two callers apart by.
type sessionKey struct {
	identity                           outbound.Identity
	uriAndHeaders                      [sha256.Size]byte
	version, clientName, clientVersion string
}

func (t *taskType) route(ctx context.Context, call *tasks.Call, with *arguments) (_ *route, err error) {
	s := cmp.Or(with.Server, with.Transport.HTTP)
	if with.Transport.Stdio != nil {
		return t.stdioRoute(ctx, with)
	} else if s == nil {
		return nil, problem.Validation.New("an MCP call needs with.server or with.transport.http")
	}
	r := &route{client: t.client, idempotencyKey: call.Key}
	if r.url, err = outbound.ParseURL(s.Endpoint.URI); err != nil {
		return nil, err
	}
	if r.header, err = httpcall.Header(s.Headers); err != nil {
		return nil, err
	}
	r.outbound = t.client.OpenWith(httpcall.Caller(call), r.url, outbound.Credential{})
	if r.own = t.own.Is(r.outbound.Route()); r.own {
		return r, nil
	}
	caller := httpcall.Caller(call, s.Authentication, s.Endpoint.Authentication)
	caller.Key = ""
	if r.outbound, err = t.client.Open(ctx, caller, r.url); err != nil {
		return nil, err
	}
	r.key = with.clientKey()
	r.key.identity, r.key.uriAndHeaders = r.outbound.Identity(), sha256.Sum256(value.Encode([]any{s.Endpoint.URI, s.Headers}))
	return r, nil
}

// clientKey is the part of a key that says who is calling, in which version of the protocol.
func (with *arguments) clientKey() sessionKey {
	return sessionKey{
		version:       cmp.Or(with.ProtocolVersion, defaultVersion),
		clientName:    cmp.Or(with.Client.Name, "light-workflow"),
		clientVersion: cmp.Or(with.Client.Version, "1"),
	}
}
