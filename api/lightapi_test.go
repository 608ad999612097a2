package api_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/assertion"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/rules"
	"github.com/light-workflow/light-workflow/internal/rulesets"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks/assert"
)

var (
	_ = guarded(client.ApplyLightAPI, authors, 200, given(described("applied", "")))
	_ = guarded(client.ListLightAPIs, readers, 200, withDocument(client.Paging{}))
	_ = guarded(client.RetireLightAPI, authors, 404, withDocument(client.RetireLightAPIParams{Name: "t/guarded"}))
	_ = guarded(client.ListOperations, members, 200, withDocument(client.ListOperationsParams{Level: "full"}))
	_ = guarded(client.GetOperation, members, 404, withDocument(client.GetOperationParams{EndpointID: "t/guarded"}))
	_ = guarded(client.GetCapabilityGroup, members, 404, withDocument(client.GetCapabilityGroupParams{Group: "guarded"}))
	_ = guarded(client.PublishSkills, authors, 404, withDocument(client.PublishSkillsParams{EndpointIDs: []string{"t/guarded"}}))
	_ = guarded(client.ListLiveTests, readers, 200, withDocument(client.ListLiveTestsParams{Under: "t/guarded"}))
	_ = guarded(client.RunLiveTest, readers, 404, withDocument(client.RunLiveTestParams{Test: "t/guarded/guarded"}))
	_ = guarded(client.ListLiveTestRuns, readers, 404, withDocument(client.ListLiveTestRunsParams{Test: "t/guarded/guarded"}))
)

// described is the document t/NAME, with the public endpoint t/NAME. Its URL has no host, so a call goes nowhere.
func described(name, rest string) client.ApplyLightAPIParams {
	return client.ApplyLightAPIParams{Document: fmt.Sprintf(`lightapi: 0.1.0
info: {title: %[1]s, namespace: t, version: "1"}
operations:
  %[1]s: {protocol: http, method: GET, endpoint: nowhere, visibility: public, capability: {group: %[1]s, action: read}, result: {success: {}}}
%s`, name, rest)}
}

func withDocument[P any](params P) func(*testing.T, *world) P {
	return func(t *testing.T, w *world) P {
		document := described("guarded", "")
		document.Document = strings.Replace(document.Document, "visibility", "summary: "+ours+", visibility", 1)
		apitest.Must(t, w.users[author], client.ApplyLightAPI, document)
		return params
	}
}

// bank is a service with accounts, over HTTP and JSON-RPC.
type bank struct {
	*httptest.Server
	broken atomic.Bool
	mu     sync.Mutex
	calls  []string
}

const bankKey, sessionToken = "k3y-of-the-bank", "t0ken-in-a-reply"

func newBank(t *testing.T) *bank {
	b := &bank{}
	b.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		b.mu.Lock()
		b.calls = append(b.calls, strings.TrimSpace(r.Method+" "+r.URL.Path+" "+string(body)))
		b.mu.Unlock()
		w.Header().Set("Content-Type", "application/json")
		switch {
		case r.Header.Get("X-Pass") != bankKey:
			w.WriteHeader(http.StatusUnauthorized)
		case r.URL.Path == "/rpc":
			fmt.Fprint(w, `{"jsonrpc": "2.0", "id": 1, "error": {"code": -32001, "message": "no funds left"}}`)
		case r.Method == http.MethodGet && b.broken.Load():
			fmt.Fprintf(w, `{"owner": "nobody", "echo": %q, "access_token": %q, "iban": "DE0212"}`, bankKey, sessionToken)
		default:
			fmt.Fprint(w, `{"id": "a 1", "owner": "ann"}`)
		}
	}))
	t.Cleanup(b.Close)
	return b
}

// took returns the calls since it was last asked.
func (b *bank) took() (calls []string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	calls, b.calls = b.calls, nil
	return calls
}

const bankDocument = `lightapi: 0.1.0
info: {title: Accounts, namespace: bank, version: "1", metadata: {lightWorkflow: {liveTest: {role: sre}}}}
secrets: [bankKey]
environments:
  local: {variables: {base: "BASE"}}
authentications:
  key: {type: apiKey, name: X-Pass, value: "${secrets.bankKey}"}
sources:
  api:
    type: openapi
    version: "1"
    servers: {local: {endpoint: "${env.base}"}}
    document: {openapi: 3.0.0, paths: {"/accounts/{id}": {delete: {operationId: close, parameters: [{name: id, in: path}]}}}}
operations:
  open:
    {protocol: http, method: POST, endpoint: "${env.base}/accounts", authentication: key, visibility: public,
     input: {required: [owner], schema: {properties: {note: {type: string}}}}, result: {success: {outputs: {id: $.body.id}}}}
  read:
    protocol: http
    method: GET
    endpoint: ${env.base}/accounts/{id}
    authentication: key
    input: {required: [id]}
    result: {schema: {required: [owner]}, success: {status: 2xx, headers: {content-type: {contains: json}}, body: {json: {$.owner: ann}}}}
    examples:
      known: {input: {id: 7}}
  close: {protocol: http, source: api, operationId: close, authentication: key, visibility: restricted, safety: {destructive: true}}
  pay:
    {protocol: jsonrpc, endpoint: "${env.base}/rpc", method: pay, authentication: key, errorPolicy: {errorType: "urn:declined"},
     examples: {broke: {input: {cents: 5}, error: {code: -32001, message: no funds}}}}
fixtures:
  account:
    setup: [{operation: open, input: {owner: "${inputs.owner}", note: "${inputs.note}"}}]
    teardown:
      - {operation: close, input: {id: "${steps.pay.outputs.code}"}}
      - {operation: close, input: {id: "${fixtures.account.setup[0].outputs.id}"}}
testSequences:
  life:
    inputs: {required: [owner]}
    examples: {ann: {input: {owner: ann}}}
    fixtures: {before: [account], after: [account]}
    steps:
      - stepId: read
        operation: read
        input: {id: "${fixtures.account.setup[0].outputs.id}"}
        result: {success: {body: {json: {$.owner: {equals: "${inputs.owner}"}, $.access_token: {exists: false}, $.id: {equals: "${input.id}"}}}}}
      - {stepId: pay, operation: pay, input: {memo: "$${x} \\(1) ${inputs.owner}"}, result: {failure: {broke: {error: {code: -32001}}}}, outputs: {code: $.error.code}}
agent: {sensitiveFields: [iban]}
`

// withAssert adds the task type that verify runs on.
func withAssert(config *engine.Config) {
	books := rulesets.New(config.Store.(rulesets.Store), rules.NewEngine(limits.Default()), nil)
	config.Types = append(config.Types, assert.New(books, limits.Default()))
}

func bankService(t *testing.T) (*apitest.Service, *bank, apitest.User) {
	t.Helper()
	s, b := apitest.New(t, apitest.Options{Engine: withAssert}), newBank(t)
	apitest.Must(t, s.User("root", identity.Admin), client.SetSecret, client.SetSecretParams{Name: "bankKey", Value: bankKey})
	writer := s.User("ada", identity.Author)
	apitest.Must(t, writer, client.ApplyLightAPI, client.ApplyLightAPIParams{Document: strings.Replace(bankDocument, "BASE", b.URL, 1)})
	return s, b, writer
}

func TestAWorkflowCallsAnEndpoint(t *testing.T) {
	t.Parallel()
	s, b, user := bankService(t)
	const secrets = "use: {secrets: [bankKey]}\n"
	for i, c := range []struct {
		use, with string
		broken    bool
		want      string
	}{
		{secrets, "{endpointId: bank/open, input: {owner: ann}}", false, `{"outputs":{"id":"a 1"},"response":{"body":{"id":"a 1","owner":"ann"},`},
		{secrets, "{endpointId: bank/read, example: known, verify: true}", false, `"status":200`},
		{secrets, "{endpointId: bank/read, example: known, verify: true}", true, assertion.FailedType},
		{secrets, "{endpointId: bank/pay, example: broke, verify: true}", false, `{"outputs":{},"response":{"error":{"code":-32001`},
		{secrets, "{endpointId: bank/pay}", false, `"type":"urn:declined"`},
		{secrets, "{endpointId: bank/opne}", false, `did you mean \"bank/open\"`},
		{secrets, "{endpointId: bank/pay, environment: prod}", false, `has no environment \"prod\": it has local`},
		{"", "{endpointId: bank/pay}", false, `list \"bankKey\" in the workflow's use.secrets`},
	} {
		b.broken.Store(c.broken)
		name := s.Publish(fmt.Sprint("calls", i), c.use+"do: [{it: {call: lightapi, with: "+c.with+"}}]")
		instance := apitest.Must(t, user, client.Start, client.StartParams{Name: name, Wait: "PT1M"})
		if got := string(value.Encode([]any{instance.Output, value.From(instance.Error)})); !strings.Contains(got, c.want) {
			t.Errorf("%s\n got %s\nwant %s", c.with, got, c.want)
		}
	}
}

func TestVisibilityNarrowsWhoFindsAnEndpoint(t *testing.T) {
	t.Parallel()
	s, _, writer := bankService(t)
	member := s.User("max")
	for want, user := range map[string]apitest.User{"open": member, "open pay read": s.User("olga", identity.Operator), "close open pay read": writer} {
		var names []string
		for _, e := range apitest.Must(t, user, client.ListOperations, client.ListOperationsParams{Namespace: "bank"}).Items {
			names = append(names, value.Text(e["operationId"]))
		}
		if got := strings.Join(names, " "); got != want {
			t.Errorf("%s sees %s, want %s", user.User, got, want)
		}
	}
	if p := apitest.Refused(t, 404, member, client.GetOperation, client.GetOperationParams{EndpointID: "bank/reed"}); strings.Contains(p.Detail, "read") {
		t.Errorf("the hint gives a hidden endpoint away: %s", p.Detail)
	}
	apitest.Refused(t, 404, member, client.GetOperation, client.GetOperationParams{Namespace: "bank", OperationID: "read"})

	apitest.Refused(t, 422, writer, client.PublishSkills, client.PublishSkillsParams{EndpointIDs: []string{"bank/close"}})
	apitest.Must(t, writer, client.PublishSkills, client.PublishSkillsParams{EndpointIDs: []string{"bank/open"}})
	skill := apitest.Must(t, writer, client.GetCatalogEntry, client.GetCatalogEntryParams{CatalogName: client.CatalogName{Kind: "skill", Name: "bank.open"}})
	if !strings.Contains(skill.Instructions, "endpointId: bank/open") || !slices.Equal(skill.Tools, []string{"bank.open"}) {
		t.Errorf("got %+v", skill)
	}
}

func TestDocumentsDependOnEachOther(t *testing.T) {
	t.Parallel()
	_, b, writer := bankService(t)
	child := client.ApplyLightAPIParams{Document: `lightapi: 0.1.0
profile: endpoint
info: {title: Ping, namespace: bank, version: "1"}
context: {catalog: bank}
operations:
  read: {protocol: http, method: GET, endpoint: "${env.base}/ping", authentication: key, result: {success: {status: 200}}}
testSequences: {both: {steps: [{stepId: own, operation: read}, {stepId: other, endpointId: bank/read, input: {id: 1}}]}}`}
	applied := apitest.Must(t, writer, client.ApplyLightAPI, child)
	if len(applied.Warnings) != 1 || !strings.Contains(applied.Warnings[0], "this operation is bank/ping.read") {
		t.Errorf("an id stays with the document that has it: %q", applied.Warnings)
	}
	run := apitest.Must(t, writer, client.RunLiveTest, client.RunLiveTestParams{Test: "bank/ping/both", Wait: "PT1M"})
	if calls := b.took(); run.Result != "passed" || !slices.Equal(calls, []string{"GET /ping", "GET /accounts/1"}) {
		t.Errorf("got %+v after %q", run, calls)
	}

	apitest.Refused(t, 409, writer, client.RetireLightAPI, client.RetireLightAPIParams{Name: "bank/accounts"})
	renamed := strings.NewReplacer("  key:", "  pass:", "authentication: key", "authentication: pass").Replace(bankDocument)
	apitest.Refused(t, 409, writer, client.ApplyLightAPI, client.ApplyLightAPIParams{Document: renamed})
	for change, want := range map[[2]string]string{
		{"catalog: bank", "catalog: bonk"}:                         "definition:4:20",
		{"endpointId: bank/read", "endpointId: bank/raed"}:         "definition:7:",
		{"protocol: http", "endpointId: bank/pay, protocol: http"}: "has the id of this operation",
	} {
		p := apitest.Refused(t, 422, writer, client.ApplyLightAPI, client.ApplyLightAPIParams{Document: strings.Replace(child.Document, change[0], change[1], 1)})
		if !strings.Contains(p.Detail, want) {
			t.Errorf("%s: %s", change[1], p.Detail)
		}
	}
	for _, d := range apitest.Must(t, writer, client.ListLightAPIs, client.Paging{}).Items {
		if d.Revision != 1 {
			t.Errorf("a refusal changed %+v", d)
		}
	}
}

func TestTheCorpusHealthCheckRunsAsALiveTest(t *testing.T) {
	t.Parallel()
	corpus := os.Getenv("LIGHT_WORKFLOW_CORPUS")
	if corpus == "" {
		t.Skip("LIGHT_WORKFLOW_CORPUS is not set")
	}
	var down atomic.Bool
	gateway := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if w.Header().Set("Content-Type", "application/json"); down.Load() {
			w.WriteHeader(http.StatusServiceUnavailable)
			fmt.Fprint(w, `{"status": "DOWN"}`)
			return
		}
		fmt.Fprint(w, `{"status": "UP", "ready": true, "checks": [1], "version": "1", "modules": [1]}`)
	}))
	t.Cleanup(gateway.Close)
	s := apitest.New(t, apitest.Options{Services: map[string]string{"localhost": gateway.URL}})
	user := s.User("ada", identity.Author, identity.Operator)
	for _, name := range []string{"raw-http-health", "jsonrpc-portal-register-api", "portal-onboarding-sequence", "endpoint-level-register-api"} {
		text, err := os.ReadFile(filepath.Join(corpus, "lightapi", name+".lightapi.yaml"))
		if err != nil {
			t.Fatal(err)
		}
		apitest.Must(t, user, client.ApplyLightAPI, client.ApplyLightAPIParams{Document: string(text)})
	}
	tests := apitest.Must(t, user, client.ListLiveTests, client.ListLiveTestsParams{Under: "light-gateway"}).Items
	for _, test := range tests {
		if run := apitest.Must(t, user, client.RunLiveTest, client.RunLiveTestParams{Test: test.ID, Wait: "PT1M"}); run.Result != "passed" {
			t.Errorf("got %+v", run)
		}
	}
	down.Store(true)
	run := apitest.Must(t, user, client.RunLiveTest, client.RunLiveTestParams{Test: tests[0].ID, Wait: "PT1M"})
	open := apitest.Must(t, user, client.ListTasks, client.ListTasksParams{Role: identity.Operator}).Items
	if len(tests) != 3 || len(open) != 1 || open[0].ID != run.TaskID || !strings.Contains(open[0].Prompt, `expected "UP", actual "DOWN"`) {
		t.Errorf("%d tests; the run %+v left %+v", len(tests), run, open)
	}
}
