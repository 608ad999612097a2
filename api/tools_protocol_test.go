package api_test

import (
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/light-workflow/light-workflow/api"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/value"
)

const metadataRoute = "GET /.well-known/oauth-protected-resource/mcp"

var (
	_ = guardedRoute("POST /mcp", members, http.StatusOK, func(t *testing.T, w *world, user apitest.User) outcome {
		w.Publish(ours+"tool", asTool+echoes)
		reply := overMCP(t, user, "tools/list", `{}`)
		return outcome{reply.Status, reply.At()}
	})
	_ = guardedRoute(metadataRoute, everyone, http.StatusOK, func(t *testing.T, _ *world, user apitest.User) outcome {
		reply := user.Send(t, metadataRoute, "")
		return outcome{reply.Status, reply.At()}
	})
)

func TestTheMCPEndpointRefusesWhatIsNotForIt(t *testing.T) {
	t.Parallel()
	b := newToolBank(t, func(c *api.Config) {
		c.Issuers = []api.Issuer{{URL: "https://id.example", Audience: "flows", Tenant: "acme"}}
	})
	wantText(t, overMCP(t, b.Bearer(""), "ping", `{}`).Header.Get("WWW-Authenticate"), `Bearer resource_metadata="https://flows.example/.well-known/oauth-protected-resource/mcp"`)
	metadata := b.Bearer("").Send(t, metadataRoute, "")
	wantText(t, []any{metadata.At("resource"), metadata.At("authorization_servers")}, `["https://flows.example/mcp",["https://id.example"]]`)

	for origin, status := range map[string]int{b.URL: 200, "https://flows.example": 200, "http://flows.example": 403, "https://other.example": 403, "null": 403} {
		if reply := overMCP(t, b.teller, "ping", `{}`, "Origin", origin); reply.Status != status || reply.Header.Get("Mcp-Session-Id") != "" {
			t.Errorf("from %s: want %d and no session, got %+v", origin, status, reply)
		}
	}
	for body, code := range map[string]int{"{": -32700, "": -32700, "[" + request(1, "ping", nil) + "]": -32600, "{}": -32600} {
		reply := b.teller.Send(t, "POST /mcp", body, mcpHeaders...)
		if wantCode(t, reply, code, ""); reply.Status != http.StatusBadRequest {
			t.Errorf("%q got %d", body, reply.Status)
		}
	}
	wantCode(t, overMCP(t, b.teller, "resources/list", `{}`), -32601, "only tools")
	wantCode(t, overMCP(t, b.teller, "tools/call", `{"name": "a", "arguments": [1]}`), -32602, "object")
	wantCode(t, overMCP(t, b.teller, "tools/list", `{"cursor": "x"}`), -32602, "cursor")
	wantCode(t, callTool(t, b.teller, "a\u00e9", `{}`), -32601, "no tool")
	wantText(t, b.teller.Send(t, "POST /mcp", `{"jsonrpc": "2.0", "method": "notifications/initialized"}`, mcpHeaders...).Status, "202")
	wantProblem(t, callTool(t, b.teller, "a", `{}`, "X-Correlation-Id", "\xff"), http.StatusUnprocessableEntity)
	wantProblem(t, b.teller.Send(t, "GET /mcp", ""), http.StatusMethodNotAllowed)
}

// withToken serves /mcp on loopback as user, for the clients that cannot send a token.
func withToken(t *testing.T, b *toolBank, user apitest.User) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		r.Header.Set("Authorization", "Bearer "+user.Token)
		b.Handler.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	return server.URL + "/mcp"
}

func TestEveryVersionOfTheProtocolListsAndCalls(t *testing.T) {
	t.Parallel()
	b := newToolBank(t, nil)
	b.Publish("sum", sum)
	var many []string
	for i := range 600 {
		many = append(many, "path: /open, name: many"+value.Text(i))
	}
	b.route(t, many...)
	url := withToken(t, b, b.teller) + "?query=many"
	for _, version := range []string{"2025-03-26", "2025-06-18", "2025-11-25", "2026-07-28"} {
		session, err := sdk.NewClient(&sdk.Implementation{Name: "test", Version: "1"}, nil).Connect(t.Context(),
			&sdk.StreamableClientTransport{Endpoint: url}, &sdk.ClientSessionOptions{ProtocolVersion: version})
		if err != nil {
			t.Fatal(version, err)
		}
		listed := map[string]bool{}
		for tool, err := range session.Tools(t.Context(), nil) {
			if err != nil {
				t.Fatal(version, err)
			}
			listed[tool.Name] = true
		}
		result, err := session.CallTool(t.Context(), &sdk.CallToolParams{Name: "test_sum", Arguments: map[string]any{"a": 2}})
		if err != nil || len(listed) != len(many) || value.At(result.StructuredContent, "sum") != 3.0 || session.InitializeResult().ProtocolVersion != version {
			t.Errorf("%s: listed %d, and got %+v, %v", version, len(listed), result, err)
		}
		_ = session.Close()
	}
}

// node runs a program with the packages that .ci/run has installed, on the Node.js among them if there is one.
// A failure is added to the output.
func node(t *testing.T) func(args ...string) string {
	folder := os.Getenv("LIGHT_WORKFLOW_MCP_CLIENTS")
	if folder == "" {
		t.Skip("LIGHT_WORKFLOW_MCP_CLIENTS is not set: .ci/run installs npm's MCP SDK and conformance suite, and sets it")
	}
	program := "node"
	if found, _ := filepath.Glob(filepath.Join(folder, "node_modules", "node-*", "bin", "node")); len(found) > 0 {
		program = found[0]
	}
	return func(args ...string) string {
		command := exec.CommandContext(t.Context(), program, args...)
		command.Dir = folder
		output, err := command.CombinedOutput()
		if err != nil {
			return string(output) + err.Error()
		}
		return string(output)
	}
}

func TestTheTypeScriptSDKListsAndCalls(t *testing.T) {
	t.Parallel()
	run, b := node(t), newToolBank(t, nil)
	b.Publish("sum", sum)
	b.route(t, "name: accounts, path: /accounts, endpoint: accounts", "name: closed, path: /closed")
	// Once it has listed the tools, this client holds each result to its tool's output schema.
	wantText(t, run("--input-type=module", "-e", `
		import {Client} from '@modelcontextprotocol/sdk/client/index.js'
		import {StreamableHTTPClientTransport} from '@modelcontextprotocol/sdk/client/streamableHttp.js'
		const [url, token] = process.argv.slice(1), client = new Client({name: 'test', version: '1'})
		await client.connect(new StreamableHTTPClientTransport(new URL(url), {requestInit: {headers: {Authorization: 'Bearer ' + token}}}))
		const {tools} = await client.listTools()
		console.log(tools.filter(t => !t.name.startsWith('workflow_')).map(t => t.name + ':' + !!t.outputSchema).join(' '))
		const call = async (name, args) => (await client.callTool({name, arguments: args})).structuredContent
		console.log(JSON.stringify([await call('accounts', {}), await call('test_sum', {a: 2})]))
		const {instanceId, status} = await call('test_sum', {a: 2, slowly: true})
		console.log(status, (await call('workflow_cancel_instance', {instanceId})).status, String(await call('closed', {}).catch(e => e.code)))
		await client.close()`, b.URL+"/mcp", b.teller.Token),
		"accounts:false test_sum:true\n"+`[{"items":[{"id":2,"status":"OPEN"}]},{"sum":3}]`+"\nwaiting cancelled -32001\n")
}

func TestTheConformanceScenariosForToolsPass(t *testing.T) {
	t.Parallel()
	run, b := node(t), newToolBank(t, nil)
	tools := []string{`name: json_schema_2020_12_tool, path: /open, inputSchema: {$schema: 'https://json-schema.org/draft/2020-12/schema', type: object, ` +
		`$defs: {address: {type: object}}, properties: {name: {type: string}, address: {$ref: '#/$defs/address'}}, additionalProperties: false}`}
	for name := range strings.FieldsSeq("simple_text image_content audio_content embedded_resource multiple_content_types error_handling") {
		tools = append(tools, "apiType: mcp, path: /mcp, endpoint: open, name: test_"+name)
	}
	b.route(t, tools...)
	// One process runs them all, since starting it takes longer than they do. Those for what we do not offer fail.
	output := run("node_modules/@modelcontextprotocol/conformance/dist/index.js", "server", "--url", withToken(t, b, b.teller), "--suite", "all")
	_, summary, _ := strings.Cut(output, "SUMMARY")
	t.Log(summary)
	for scenario := range strings.FieldsSeq(`server-initialize ping tools-list json-schema-2020-12 dns-rebinding-protection tools-call-simple-text
		tools-call-image tools-call-audio tools-call-embedded-resource tools-call-mixed-content tools-call-error`) {
		if !regexp.MustCompile(" " + scenario + `: [1-9]\d* passed, 0 failed`).MatchString(summary) {
			t.Errorf("%s did not pass: %.2000s", scenario, output)
		}
	}
}

// A plain call does not go through the SDK, and one whose Content-Type has a charset does.
func TestAPlainCallIsAnsweredAsTheSDKWould(t *testing.T) {
	t.Parallel()
	s := apitest.New(t, apitest.Options{})
	ann := s.User("ann")
	const meta = `,"_meta":{"io.modelcontextprotocol/protocolVersion":"2026-07-28","io.modelcontextprotocol/clientCapabilities":`
	const client = meta + `{},"io.modelcontextprotocol/clientInfo":`
	for _, more := range []string{
		"", meta + `{}}`, meta + `null}`, meta + `{"roots":1}}`, client + `{"name":"a","version":"1"}}`, client + `null}`, client + `{"name":1}}`,
	} {
		version := "2026-07-28"
		if more == "" {
			version = "2025-11-25"
		}
		for _, c := range [][2]string{
			{"workflow_list_tasks", `{}`}, {"unknown", `{}`}, {"workflow_get_instance", `{"instanceId":"x"}`}, {"workflow_get_instance", `{}`},
		} {
			body := `{"jsonrpc":"2.0","id":"a","method":"tools/call","params":{"name":"` + c[0] + `","arguments":` + c[1] + more + `}}`
			send := func(contentType string) apitest.Reply {
				return ann.Send(t, "POST /mcp", body, "Content-Type", contentType, "Accept", "application/json, text/event-stream",
					"Mcp-Protocol-Version", version, "Mcp-Method", "tools/call", "Mcp-Name", c[0], "X-Correlation-Id", "same")
			}
			if plain, full := send("application/json"), send("application/json; charset=utf-8"); plain.At("id") != "a" || plain.Status != full.Status || !value.Equal(plain.At(), full.At()) {
				t.Errorf("%s gives\n%d %s\nand through the SDK\n%d %s", body, plain.Status, plain.Body, full.Status, full.Body)
			}
		}
	}
}
