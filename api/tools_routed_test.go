package api_test

import (
	"encoding/hex"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/api"
	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/gateway"
	"github.com/light-workflow/light-workflow/internal/value"
)

var (
	_ = guarded(client.ApplyTools, admins, http.StatusOK, given(toolFile("name: a, path: /a")))
	_ = guarded(client.ListTools, admins, http.StatusOK, func(t *testing.T, w *world) client.Paging {
		apitest.Must(t, w.users[admin], client.ApplyTools, toolFile("name: "+ours+"listed, path: /a"))
		return client.Paging{}
	})
	_ = guarded(client.RetireTool, admins, http.StatusNotFound, func(t *testing.T, w *world) client.RetireToolParams {
		apitest.Must(t, w.users[admin], client.ApplyTools, toolFile("name: retired, path: /a"))
		return client.RetireToolParams{Name: "retired"}
	})
)

func TestARoutedToolMapsItsArgumentsAndPassesTheCallerOn(t *testing.T) {
	t.Parallel()
	b := newToolBank(t, nil)
	apitest.Must(t, b.admin, client.ApplyLightAPI, client.ApplyLightAPIParams{Document: `
lightapi: 0.1.0
info: {title: Bank, namespace: bank, version: 1.0.0}
operations:
  branch:
    {protocol: http, method: GET, endpoint: "http://bank.example/branches/{code}", summary: Finds a branch.,
     input: {schema: {type: object, required: [code], properties: {code: {type: string}}}}, result: {success: {status: 200}}}`})
	b.route(t, "name: get, path: '/open/{id}'",
		"name: post, method: post, path: '/open/{id}', toolMetadata: {pathParams: [id], queryParams: [dry]}",
		"name: whole, method: POST, path: /open, toolMetadata: {bodyParam: rows}",
		"name: byService, serviceId: com.example.bank-1.0.0, envTag: dev, path: /open",
		"name: unmapped, serviceId: com.example.bank-1.0.0, envTag: prod, path: /open",
		"name: unlisted, targetHost: '"+b.URL+"', path: /open",
		"name: signed, path: /open, authentication: {bearer: {use: bank-key}}",
		"name: branch, endpointId: bank/branch, endpoint: open",
		"name: text, path: /text, endpoint: open", "name: empty, path: /empty, endpoint: open", "name: broken, path: /broken, endpoint: open")

	for _, c := range [][4]string{
		{"get", `{"id": "a b?#%;", "q": ["x&y", 2]}`, "GET /open/a%20b%3F%23%25%3B?q=x%26y&q=2", ""},
		{"post", `{"id": 7, "dry": true, "n": 12345678901234567890}`, "POST /open/7?dry=true", `{"n":12345678901234567890}`},
		{"whole", `{"rows": [1], "k": "v"}`, "POST /open?k=v", "[1]"},
		{"byService", `{}`, "GET /open", ""},
		{"branch", `{"code": "N1"}`, "GET /branches/N1", ""},
	} {
		const trace = "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01"
		got := toolOutput(t, b.teller, c[0], c[1], "X-Correlation-Id", "c-1", "Traceparent", trace, "X-User-Id", "ada", "Cookie", "a=b")
		wantText(t, value.At(got, "request"), c[2])
		wantText(t, value.At(got, "body"), c[3])
		for name, want := range map[string]string{
			"X-User-Id": "tess", "X-User-Roles": "teller", "X-Tenant-Id": "acme", "X-Correlation-Id": "c-1", "Traceparent": trace, "Authorization": "", "Cookie": "",
		} {
			wantText(t, value.At(got, "headers", name), want)
		}
	}
	for _, id := range []string{`".."`, `"a/b"`, `""`, `null`, `[1]`} {
		wantCode(t, callTool(t, b.teller, "get", `{"id": `+id+`}`), gateway.InvalidArguments, "arguments.id")
	}
	wantCode(t, callTool(t, b.teller, "branch", `{}`), gateway.InvalidArguments, "code")
	wantCode(t, callTool(t, b.teller, "unmapped", `{}`), gateway.Failed, "--service com.example.bank-1.0.0.prod=URL")
	wantCode(t, callTool(t, b.teller, "unlisted", `{}`), gateway.Failed, "--allow-egress")
	wantText(t, callTool(t, b.teller, "text", `{}`).At("result"), `{"content":[{"text":"balance: 70007","type":"text"}]}`)
	wantText(t, toolOutput(t, b.teller, "empty", `{}`), `{"result":"success"}`)

	key := func(user apitest.User) any {
		return value.At(toolOutput(t, user, "post", `{"id": 1}`, "Idempotency-Key", "k"), "headers", "Idempotency-Key")
	}
	if first := key(b.teller); first == nil || first != key(b.teller) || first == key(b.User("tom", "teller")) {
		t.Errorf("the key %v is not one caller's own, and stable", first)
	}

	wantCode(t, callTool(t, b.teller, "signed", `{}`), gateway.Failed, `"bank-key"`)
	apitest.Must(t, b.admin, client.SetSecret, client.SetSecretParams{Name: "bank-key", Value: "k-0123456789", Namespaces: []string{"light-workflow"}})
	if echoed := value.Text(value.At(toolOutput(t, b.teller, "signed", `{}`), "headers", "Authorization")); !strings.HasSuffix(echoed, "***") {
		t.Errorf("the credential came back as %q", echoed)
	}

	failed := callTool(t, b.teller, "broken", `{}`, "X-Correlation-Id", "c-2")
	wantCode(t, failed, gateway.Failed, "503")
	for field, want := range map[string]string{"tool": "broken", "endpoint": "open", "status": "503", "correlationId": "c-2"} {
		wantText(t, failed.At("error", "data", field), want)
	}
}

func TestRulesDecideWhoCallsAndWhatTheySee(t *testing.T) {
	t.Parallel()
	b := newToolBank(t, nil)
	other := func(name, tool string) string {
		return "name: " + name + ", apiType: mcp, path: /mcp, endpoint: accounts, toolName: " + tool
	}
	b.route(t, "name: accounts, description: Lists bank accounts., path: /accounts, endpoint: accounts", "name: unruled, path: /closed",
		"name: pay, description: Pays from one account to a bank., path: /pay, endpoint: small", "name: tellers, path: /open", "name: off, path: /open, enabled: false",
		"name: text, path: /text, endpoint: accounts", "name: broken, path: /broken, endpoint: accounts",
		other("viaText", "test_simple_text"), other("viaStructure", "structured"), other("mixed", "test_multiple_content_types"), other("failing", "test_error_handling"))

	for _, tool := range []string{"accounts", "viaStructure"} {
		wantText(t, toolOutput(t, b.teller, tool, `{}`), `{"items":[{"id":2,"status":"OPEN"}]}`)
		wantText(t, toolOutput(t, b.customer, tool, `{}`), `{"items":[{"balance":5,"id":1}]}`)
	}
	for tool, words := range map[string]string{"viaText": "OPEN", "viaStructure": "OPEN", "text": "withheld", "mixed": "withheld", "failing": "withheld", "broken": "503"} {
		if reply := callTool(t, b.teller, tool, `{}`); strings.Contains(reply.Body, "70007") || !strings.Contains(reply.Body, words) {
			t.Errorf("%s gave %s", tool, reply.Body)
		}
	}
	wantText(t, toolOutput(t, b.User("ivy", "intern"), "accounts", `{}`), `{"items":[]}`)

	wantCode(t, callTool(t, b.admin, "accounts", `{}`), gateway.Denied, "do not allow")
	wantCode(t, callTool(t, b.admin, "unruled", `{}`), gateway.Denied, "closed")
	wantCode(t, callTool(t, b.customer, "pay", `{"amount": 100}`), gateway.Denied, "do not allow")
	wantCode(t, callTool(t, b.customer, "pay", `{}`), gateway.Denied, "cannot be evaluated")
	wantCode(t, callTool(t, b.teller, "off", `{}`), gateway.NoSuchTool, `"off"`)
	wantCode(t, callTool(t, b.UserOf("globex", "tess", "teller"), "accounts", `{}`), gateway.NoSuchTool, `"accounts"`)
	if b.requests.Load() != 0 {
		t.Error("a call that was denied reached the service")
	}
	toolOutput(t, b.customer, "pay", `{"amount": 99}`, "X-Correlation-Id", "c-3")
	records := b.audited(t, "pay", 3)
	wantText(t, value.At(records[0], "actor"), "cleo")
	wantText(t, value.Merge(value.At(records[0], "detail"), map[string]any{"millis": 0}),
		`{"correlationId":"c-3","endpoint":"small","millis":0,"outcome":"succeeded","revision":1,"ruleSet":"tools","status":200}`)
	wantText(t, value.At(records[1], "detail", "outcome"), "denied")

	wantText(t, toolNames(t, b.admin, `{}`, false), "pay")
	wantText(t, toolNames(t, b.teller, `{}`, false), "accounts broken failing mixed pay tellers text viaStructure viaText")
	wantText(t, toolNames(t, b.teller, `{"query": "BANK lists"}`, false), "accounts")
	wantText(t, toolNames(t, b.teller, `{"intent": "pay a bank"}`, false), "pay accounts")
}

func TestEachUserHasSessionsOfTheirOwnAtAnotherMCPServer(t *testing.T) {
	t.Parallel()
	b := newToolBank(t, nil)
	b.route(t, "name: whoami, apiType: mcp, path: /mcp, endpoint: open", "name: missing, apiType: mcp, path: /mcp, endpoint: open",
		"name: loop, apiType: mcp, targetHost: 'https://flows.example', path: /mcp, endpoint: open")
	first, other, again := toolOutput(t, b.teller, "whoami", `{}`), toolOutput(t, b.User("tom", "teller"), "whoami", `{}`), toolOutput(t, b.teller, "whoami", `{}`)
	if !value.Equal(first, again) || value.At(first, "session") == value.At(other, "session") || value.At(other, "user") != "tom" || value.At(other, "tenant") != "acme" {
		t.Errorf("got %v, %v and %v", first, other, again)
	}
	wantCode(t, callTool(t, b.teller, "missing", `{}`), gateway.Failed, "unknown tool")
	wantCode(t, callTool(t, b.teller, "loop", `{}`), gateway.Failed, "for ever")
}

func TestMaskedAndTokenizedArgumentsAreNeitherSentNorStored(t *testing.T) {
	t.Parallel()
	b := newToolBank(t, nil)
	const schema = `{properties: {pin: {x-mask: true}, cards: {items: {$ref: '#/$defs/card'}}}, $defs: {card: {type: string, pattern: '^[0-9]+$', x-tokenize: CC4}}}`
	const card, arguments = "4111111111111111", `{"pin": "pin-4711", "cards": ["4111111111111111"]}`
	b.route(t, "name: save, method: POST, path: /open, inputSchema: "+schema)
	b.Publish("save", asTool+"input: {schema: {document: "+schema+"}}\n"+echoes)

	sent, started := object(t, value.At(toolOutput(t, b.teller, "save", arguments), "body").(string)), toolOutput(t, b.teller, "test_save", arguments)
	if token := sent["cards"].([]any)[0].(string); sent["pin"] != "********" || token == card || !strings.HasSuffix(token, "1111") || !value.Equal(sent, started) {
		t.Errorf("the service got %v, and the workflow %v", sent, started)
	}
	wantCode(t, callTool(t, b.teller, "save", `{"cards": ["12"]}`), gateway.InvalidArguments, "cards[0]")
	b.audited(t, "save", 2)

	conn, err := pgx.Connect(t.Context(), b.Database)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close(t.Context())
	var dump string
	if _, err = conn.Exec(t.Context(), `SET xmlbinary = hex`); err == nil {
		err = conn.QueryRow(t.Context(), `SELECT schema_to_xml(current_schema(), true, false, '')::text`).Scan(&dump)
	}
	holds := func(text string) bool {
		return strings.Contains(dump+b.Log(), text) || strings.Contains(strings.ToLower(dump), hex.EncodeToString([]byte(text)))
	}
	if err != nil || !holds("********") || holds(card) || holds("pin-4711") {
		t.Errorf("%v; the database holds the mask: %t, the card: %t, the pin: %t", err, holds("********"), holds(card), holds("pin-4711"))
	}
}

func TestAChangeOfToolsReachesEveryNodeAndABadOneNone(t *testing.T) {
	t.Parallel()
	b := newToolBank(t, nil)
	second := apitest.New(t, apitest.Options{Beside: b.Service}).Bearer(b.teller.Token)
	await := func(want string) {
		for deadline := time.Now().Add(time.Minute); toolNames(t, second, `{}`, false) != want; time.Sleep(20 * time.Millisecond) {
			if time.Now().After(deadline) {
				t.Fatalf("the second node never listed %q", want)
			}
		}
	}
	await("")
	b.route(t, "name: a, path: /open", "name: b, path: /open")
	refusal := apitest.Refused(t, 422, b.admin, client.ApplyTools, toolFile("name: c, path: /open", "name: a, endpointId: no/such"))
	wantText(t, refusal.Errors[0].Location, "definition:3:25")
	apitest.Must(t, b.admin, client.RetireTool, client.RetireToolParams{Name: "b"})
	await("a")
}

func TestEachCallerHasARateOfTheirOwn(t *testing.T) {
	t.Parallel()
	b := newToolBank(t, func(c *api.Config) { c.Tools.CallsPerSecond = 1 })
	b.route(t, "name: a, path: /open")
	reply := callTool(t, b.teller, "a", `{}`)
	for deadline := time.Now().Add(time.Minute); reply.At("error") == nil && time.Now().Before(deadline); {
		reply = callTool(t, b.teller, "a", `{}`)
	}
	wantCode(t, reply, gateway.Failed, "1 tool calls a second")
	wantText(t, reply.At("error", "data", "status"), "429")
	toolOutput(t, b.User("tom", "teller"), "a", `{}`)
}
