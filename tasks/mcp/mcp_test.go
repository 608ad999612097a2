package mcp

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/calltest"
)

// newHandler serves five tools, two to a page. It knows none of the sessions of any other handler.
func newHandler(options *sdk.StreamableHTTPOptions) http.Handler {
	server := sdk.NewServer(&sdk.Implementation{Name: "test", Version: "1"}, &sdk.ServerOptions{PageSize: 2})
	text := func(text string) []sdk.Content { return []sdk.Content{&sdk.TextContent{Text: text}} }
	for name, handle := range map[string]sdk.ToolHandler{
		"echo": func(_ context.Context, r *sdk.CallToolRequest) (*sdk.CallToolResult, error) {
			return &sdk.CallToolResult{StructuredContent: r.Params.Arguments}, nil
		},
		"who": func(_ context.Context, r *sdk.CallToolRequest) (*sdk.CallToolResult, error) {
			header := r.Extra.Header
			return &sdk.CallToolResult{StructuredContent: map[string]string{
				"session": r.Session.ID(),
				"headers": fmt.Sprint(header["Authorization"], header["Idempotency-Key"], header["X-Own"], header[versionHeader]),
			}}, nil
		},
		"fail": func(_ context.Context, r *sdk.CallToolRequest) (*sdk.CallToolResult, error) {
			if string(r.Params.Arguments) == "{}" {
				return &sdk.CallToolResult{IsError: true, Content: text("no funds")}, nil
			}
			return nil, &jsonrpc.Error{Code: -32005, Message: "closed", Data: json.RawMessage(`{"until":9}`)}
		},
		"huge": func(context.Context, *sdk.CallToolRequest) (*sdk.CallToolResult, error) {
			return &sdk.CallToolResult{Content: text(strings.Repeat("x", calltest.ValueBytes))}, nil
		},
		"stall": func(ctx context.Context, _ *sdk.CallToolRequest) (*sdk.CallToolResult, error) {
			<-ctx.Done()
			return nil, ctx.Err()
		},
	} {
		server.AddTool(&sdk.Tool{Name: name, InputSchema: map[string]any{"type": "object"}}, handle)
	}
	server.AddPrompt(&sdk.Prompt{Name: "greet"}, func(_ context.Context, r *sdk.GetPromptRequest) (*sdk.GetPromptResult, error) {
		return &sdk.GetPromptResult{Description: "for " + r.Params.Arguments["n"]}, nil
	})
	server.AddResource(&sdk.Resource{Name: "a", URI: "note://a"}, func(context.Context, *sdk.ReadResourceRequest) (*sdk.ReadResourceResult, error) {
		return &sdk.ReadResourceResult{Contents: []*sdk.ResourceContents{{Text: "hello"}}}, nil
	})
	return sdk.NewStreamableHTTPHandler(func(*http.Request) *sdk.Server { return server }, options)
}

func serving(t *testing.T, handler http.HandlerFunc) tasks.Type {
	return New(calltest.Client(t, "mcp.test="+calltest.Serve(t, handler)))
}

func call(t *testing.T, with string) *tasks.Call {
	return calltest.Call(t, `{"server": {"endpoint": {"uri": "https://mcp.test/mcp"}}, `+with+`}`)
}

func run(t *testing.T, task tasks.Type, call *tasks.Call, path ...string) any {
	t.Helper()
	result, err := task.Run(t.Context(), call)
	if err != nil {
		t.Error(err)
	}
	return value.At(result.Output, path...)
}

func members(list any, name string) (found []any) {
	items, _ := list.([]any)
	for _, item := range items {
		found = append(found, value.At(item, name))
	}
	return found
}

func TestMethods(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		options sdk.StreamableHTTPOptions
		version string
	}{
		"events":    {},
		"JSON":      {options: sdk.StreamableHTTPOptions{JSONResponse: true}},
		"stateless": {sdk.StreamableHTTPOptions{Stateless: true}, "2026-07-28"},
		"fall back": {version: "2026-07-28"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			task := serving(t, newHandler(&c.options).ServeHTTP)
			call := func(with string) *tasks.Call { return call(t, `"protocolVersion": "`+c.version+`", `+with) }
			const exact = `{"n": 123456789012345678901}`

			calltest.WantJSON(t, run(t, task, call(`"tool": "echo", "arguments": `+exact), "structuredContent"), exact)
			calltest.WantJSON(t, run(t, task, call(`"method": "tools/call", "parameters": {"name": "echo"}`), "structuredContent"), `{}`)
			calltest.WantJSON(t, run(t, task, call(`"prompt": "greet", "arguments": {"n": 7}`), "description"), `"for 7"`)
			calltest.WantJSON(t, members(run(t, task, call(`"resource": "note://a"`), "contents"), "text"), `["hello"]`)
			calltest.WantJSON(t, members(run(t, task, call(`"method": "tools/list"`), "tools"), "name"), `["echo", "fail", "huge", "stall", "who"]`)
			calltest.WantJSON(t, members(run(t, task, call(`"method": "tools/list", "parameters": {"cursor": ""}`), "tools"), "name"), `["echo", "fail"]`)
			calltest.WantJSON(t, run(t, task, call(`"method": "resources/templates/list"`), "resourceTemplates"), `[]`)

			p := calltest.WantError(t, task, call(`"tool": "fail"`), 500, "the tool fail failed: no funds")
			calltest.WantJSON(t, []any{p.Type == problem.Runtime.Type(), value.At(p.Data, "kind")}, `[true, "tool"]`)
			p = calltest.WantError(t, task, call(`"tool": "fail", "arguments": {"hard": true}`), 500, "tools/call failed with code -32005: closed")
			calltest.WantJSON(t, p.Data, `{"kind": "protocol", "code": -32005, "data": {"until": 9}}`)
			calltest.WantError(t, task, call(`"tool": "none"`), 500, "code -32602")
			calltest.WantError(t, task, call(`"tool": "huge"`), 413, "limit on one value")
		})
	}
}

func TestTimeout(t *testing.T) {
	t.Parallel()
	task := serving(t, newHandler(nil).ServeHTTP)
	calltest.WantError(t, task, call(t, `"tool": "stall", "timeout": {"milliseconds": 200}`), 408, "did not answer in time")
}

func TestCancellationReachesTheTool(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	stopped := make(chan struct{})
	server := sdk.NewServer(&sdk.Implementation{Name: "test", Version: "1"}, nil)
	server.AddTool(&sdk.Tool{Name: "work", InputSchema: map[string]any{"type": "object"}},
		func(ctx context.Context, _ *sdk.CallToolRequest) (*sdk.CallToolResult, error) {
			cancel()
			<-ctx.Done()
			close(stopped)
			return nil, ctx.Err()
		})
	task := serving(t, sdk.NewStreamableHTTPHandler(func(*http.Request) *sdk.Server { return server }, nil).ServeHTTP)
	if _, err := task.Run(ctx, call(t, `"tool": "work"`)); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	<-stopped
}

func TestSessions(t *testing.T) {
	t.Parallel()
	var handler atomic.Value
	handler.Store(newHandler(nil))
	task := serving(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Idempotency-Key") != "" && r.Header.Get("Mcp-Session-Id") == "" {
			t.Error("the handshake had the task's key")
		}
		handler.Load().(http.Handler).ServeHTTP(w, r)
	})
	who := func(tenant, token, own, key string, reuse bool) any {
		c := calltest.Call(t, fmt.Sprintf(`{"tool": "who", "reuse": %v, "transport": {"http": {"headers": {"X-Own": %q},
			"endpoint": {"uri": "https://mcp.test", "authentication": {"bearer": {"token": %q}}}}}}`, reuse, own, token))
		c.StartedBy.Tenant, c.Key = tenant, key
		seen := run(t, task, c, "structuredContent")
		calltest.WantJSON(t, value.At(seen, "headers"), fmt.Sprintf(`"[Bearer %s] [%s] [%s] [2025-06-18]"`, token, key, own))
		return value.At(seen, "session")
	}
	first := who("a", "x", "h", "1", true)
	for _, other := range []any{who("b", "x", "h", "2", true), who("a", "y", "h", "3", true), who("a", "x", "i", "4", true), who("a", "x", "h", "5", false)} {
		if other == first {
			t.Error("a session was shared")
		}
	}
	if who("a", "x", "h", "6", true) != first {
		t.Error("the session was not reused")
	}

	handler.Store(newHandler(nil)) // the server restarts
	var callers sync.WaitGroup
	for i := range 8 {
		callers.Go(func() { who("a", "x", "h", fmt.Sprint("key", i), true) })
	}
	callers.Wait()
}

func TestFailures(t *testing.T) {
	t.Parallel()
	good := newHandler(nil)
	for want, c := range map[string]struct {
		status int
		handle http.HandlerFunc
	}{
		"answered 401":                {401, func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusUnauthorized) }},
		"answered 404":                {404, http.NotFound},
		"the connection to":           {503, func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }},
		"not answer as an MCP server": {500, func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "<html>") }},
		"hung up":                     {503, func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Content-Type", "text/event-stream") }},
		"answered 429": {429, func(w http.ResponseWriter, r *http.Request) {
			if r.Header.Get("Idempotency-Key") != "" {
				w.WriteHeader(http.StatusTooManyRequests)
			} else {
				good.ServeHTTP(w, r)
			}
		}},
	} {
		calltest.WantError(t, serving(t, c.handle), call(t, `"tool": "echo"`), c.status, want)
	}

	task := New(calltest.Client(t))
	unlisted := calltest.Call(t, `{"tool": "echo", "server": {"endpoint": {"uri": "`+calltest.Serve(t, good.ServeHTTP)+`"}}}`)
	calltest.WantError(t, task, unlisted, 403, "egress policy")
	calltest.WantError(t, task, calltest.Call(t, `{"tool": "a", "transport": {"stdio": {"command": "b"}}}`), 400, "only a runner")
	calltest.WantError(t, task, call(t, `"method": "tools/call"`), 400, "with.parameters.name")
	calltest.WantError(t, task, call(t, `"method": "ping"`), 400, `"ping"`)
}

func TestPrepare(t *testing.T) {
	t.Parallel()
	workflow := calltest.Call(t, `{"use": {"mcpSessions": {"gateway": {"server": {"endpoint": "u"}, "reuse": false, "timeout": "PT1S"}}}}`).Arguments
	with, mistakes := prepare(calltest.Call(t, `{"session": "gateway", "tool": "a", "timeout": "PT2S"}`).Arguments, workflow)
	if len(mistakes) > 0 {
		t.Error(mistakes)
	}
	calltest.WantJSON(t, with, `{"server": {"endpoint": "u"}, "reuse": false, "timeout": "PT2S", "tool": "a"}`)

	for with, want := range map[string]string{
		`{"session": "gatewy", "tool": "a"}`:               `did you mean "gateway"`,
		`{"tool": "a"}`:                                    "needs one of transport, server, session",
		`{"server": {}, "tool": "a", "prompt": "b"}`:       "only one of tool, prompt",
		`{"transport": {}, "tool": "a"}`:                   "needs one of http, stdio",
		`{"server": {}, "tool": "a", "parameters": {}}`:    "parameters go with method",
		`{"server": {}, "resource": "a", "arguments": {}}`: "arguments go with",
	} {
		if _, mistakes := prepare(calltest.Call(t, with).Arguments, workflow); len(mistakes) != 1 || !strings.Contains(mistakes[0].Message, want) {
			t.Errorf("%s: got %v, want %q", with, mistakes, want)
		}
	}
}
