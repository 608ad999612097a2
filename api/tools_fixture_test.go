package api_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/light-workflow/light-workflow/api"
	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/credentials"
	"github.com/light-workflow/light-workflow/internal/egress"
	"github.com/light-workflow/light-workflow/internal/gateway"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
	httpcall "github.com/light-workflow/light-workflow/tasks/http"
	lightapicall "github.com/light-workflow/light-workflow/tasks/lightapi"
	"github.com/light-workflow/light-workflow/tasks/mcp"
)

// toolRules open every tool under /open to tellers, and show two roles different accounts.
const toolRules = `
name: tools
ruleBodies:
  byRole: {ruleId: byRole, ruleName: r, ruleType: req-acc, common: N, actions: [{actionRef: RoleBasedAccessControlAction}]}
  small: {ruleId: small, ruleName: r, ruleType: req-acc, common: N, conditionLanguage: cel, expression: toolArguments.amount < 100}
  shown: {ruleId: shown, ruleName: r, ruleType: res-fil, common: N, actions: [{actionRef: ResponseRowFilterAction}, {actionRef: ResponseColumnFilterAction}]}
endpointRules:
  /open@get: &open {req-acc: [byRole], permission: {roles: [teller]}}
  /open@post: *open
  open: *open
  small: {req-acc: [small]}
  accounts: &accounts
    req-acc: [byRole]
    res-fil: [shown]
    permission:
      roles: [teller, customer, intern]
      row: {role: {teller: [{colName: status, operator: "=", colValue: OPEN}], customer: [{colName: owner, operator: "=", colValue: "@uid"}]}}
      col: {role: {teller: [id, status], customer: [id, balance]}}
  test_accounts: *accounts
`

const accounts = `[{"id":1,"owner":"cleo","status":"CLOSED","balance":5},{"id":2,"owner":"otto","status":"OPEN","balance":70007}]`

// toolBank is a service with tools, and the REST and MCP servers behind them, as bank.example.
type toolBank struct {
	*apitest.Service
	admin, teller, customer apitest.User
	requests                atomic.Int32
}

func newToolBank(t *testing.T, change func(*api.Config)) *toolBank {
	b := &toolBank{}
	behind := httptest.NewServer(b.backend())
	t.Cleanup(behind.Close)
	services := map[string]string{"bank.example": behind.URL, "com.example.bank-1.0.0.dev": behind.URL}
	out, err := outbound.New(outbound.Config{Egress: egress.Config{Rules: egress.Rules{Services: services}}, Credentials: credentials.New()})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(out.Close)
	tools := api.Tools{Outbound: out, Own: gateway.NewOwn(nil, "https://flows.example"), PublicURL: "https://flows.example"}
	b.Service = apitest.New(t, apitest.Options{
		Engine: func(c *engine.Config) {
			c.Limits = limits.Default()
			c.Limits.SubWorkflowDepth = 3
			c.Types = []tasks.Type{httpcall.New(out), mcp.NewWithOwn(out, tools.Own)}
			tools.Types = slices.Clone(c.Types)
		},
		API: func(c *api.Config) {
			tools.Types = append(tools.Types, lightapicall.New(c.LightAPI, tools.Types))
			if c.Tools = tools; change != nil {
				change(c)
			}
		},
	})
	b.admin, b.teller, b.customer = b.User("ada", identity.Admin), b.User("tess", "teller"), b.User("cleo", "customer")
	apitest.Must(t, b.admin, client.ApplyRuleSet, client.ApplyRuleSetParams{RuleSet: toolRules})
	return b
}

func (b *toolBank) route(t *testing.T, tools ...string) {
	t.Helper()
	apitest.Must(t, b.admin, client.ApplyTools, toolFile(tools...))
}

// toolFile gives each tool the bank as its target, unless it names one.
func toolFile(tools ...string) client.ApplyToolsParams {
	text := "tools:\n"
	for _, tool := range tools {
		if !strings.Contains(tool, "serviceId") && !strings.Contains(tool, "endpointId") && !strings.Contains(tool, "targetHost") {
			tool += ", targetHost: 'http://bank.example'"
		}
		text += "- {" + tool + "}\n"
	}
	return client.ApplyToolsParams{Tools: text}
}

func (b *toolBank) backend() http.Handler {
	mux := http.NewServeMux()
	fixed := func(path string, status int, contentType, body string) {
		mux.HandleFunc(path, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", contentType)
			w.WriteHeader(status)
			fmt.Fprint(w, body)
		})
	}
	fixed("/accounts", 200, "application/json", accounts)
	fixed("/broken", 503, "application/json", accounts)
	fixed("/text", 200, "text/plain", "balance: 70007")
	fixed("/empty", 204, "", "")
	mux.Handle("/mcp", sdk.NewStreamableHTTPHandler(func(*http.Request) *sdk.Server { return otherServer() }, nil))
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		b.requests.Add(1)
		body, _ := io.ReadAll(r.Body)
		headers := map[string]string{}
		for name := range r.Header {
			headers[name] = r.Header.Get(name)
		}
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(map[string]any{"request": r.Method + " " + r.RequestURI, "body": string(body), "headers": headers})
	})
	return mux
}

// otherServer has the tools that the conformance suite asks for, and two more.
func otherServer() *sdk.Server {
	server := sdk.NewServer(&sdk.Implementation{Name: "other", Version: "1"}, nil)
	text, image := &sdk.TextContent{Text: accounts}, &sdk.ImageContent{MIMEType: "image/png", Data: []byte("png")}
	resource := &sdk.EmbeddedResource{Resource: &sdk.ResourceContents{URI: "test://a", MIMEType: "text/plain", Text: "a"}}
	for name, result := range map[string]*sdk.CallToolResult{
		"test_simple_text":            {Content: []sdk.Content{text}},
		"test_image_content":          {Content: []sdk.Content{image}},
		"test_audio_content":          {Content: []sdk.Content{&sdk.AudioContent{MIMEType: "audio/wav", Data: []byte("wav")}}},
		"test_embedded_resource":      {Content: []sdk.Content{resource}},
		"test_multiple_content_types": {Content: []sdk.Content{text, image, resource}},
		"test_error_handling":         {Content: []sdk.Content{text}, IsError: true},
		"structured":                  {Content: []sdk.Content{text}, StructuredContent: json.RawMessage(`{"items":` + accounts + `}`)},
		"whoami":                      nil,
	} {
		server.AddTool(&sdk.Tool{Name: name, InputSchema: map[string]any{"type": "object"}}, func(_ context.Context, r *sdk.CallToolRequest) (*sdk.CallToolResult, error) {
			if result != nil {
				return result, nil
			}
			return &sdk.CallToolResult{StructuredContent: map[string]any{
				"session": r.Session.ID(), "user": r.Extra.Header.Get("X-User-Id"), "tenant": r.Extra.Header.Get("X-Tenant-Id"),
			}}, nil
		})
	}
	return server
}

var mcpHeaders = []string{"Content-Type", "application/json", "Accept", "application/json, text/event-stream"}

func overMCP(t *testing.T, user apitest.User, method, params string, headers ...string) apitest.Reply {
	t.Helper()
	return user.Send(t, "POST /mcp", request(1, method, object(t, params)), append(headers, mcpHeaders...)...)
}

func callTool(t *testing.T, user apitest.User, name, arguments string, headers ...string) apitest.Reply {
	t.Helper()
	return overMCP(t, user, "tools/call", fmt.Sprintf(`{"name": %q, "arguments": %s}`, name, arguments), headers...)
}

// toolOutput is the structured content of a call that has to succeed.
func toolOutput(t *testing.T, user apitest.User, name, arguments string, headers ...string) any {
	t.Helper()
	reply := callTool(t, user, name, arguments, headers...)
	if reply.At("result", "structuredContent") == nil {
		t.Fatalf("%s: %s", name, reply.Body)
	}
	return reply.At("result", "structuredContent")
}

// toolNames leaves out the server's own tools, unless own.
func toolNames(t *testing.T, user apitest.User, params string, own bool) string {
	t.Helper()
	var names []string
	for _, tool := range overMCP(t, user, "tools/list", params).At("result", "tools").([]any) {
		if name := value.At(tool, "name").(string); strings.HasPrefix(name, "workflow_") == own {
			names = append(names, strings.TrimPrefix(name, "workflow_"))
		}
	}
	return strings.Join(names, " ")
}

func wantCode(t *testing.T, reply apitest.Reply, code int, words string) {
	t.Helper()
	if reply.At("error", "code") != code || !strings.Contains(value.Text(reply.At("error", "message")), words) {
		t.Errorf("want %d with %q, got %.600s", code, words, reply.Body)
	}
}

func wantText(t *testing.T, got any, want string) {
	t.Helper()
	if value.Text(got) != want {
		t.Errorf("want %s\n got %s", want, value.Text(got))
	}
}

// audited waits for a tool's records, which are written after the calls, and returns them newest first.
func (b *toolBank) audited(t *testing.T, tool string, count int) []any {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		items := b.admin.Send(t, "GET /v1/audit?action=mcp&subject="+tool, "").At("items").([]any)
		if len(items) == count {
			return items
		} else if len(items) > count || time.Now().After(deadline) {
			t.Fatalf("want %d records, got %v", count, items)
		}
	}
}
