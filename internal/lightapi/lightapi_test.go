package lightapi_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/lightapi"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/value"
)

const head = `lightapi: 0.1.0
info: {title: Bank, namespace: t, version: "1"}
secrets: [key]
environments:
  local: {variables: {base: "http://${env.host}", host: a.test, loop: "${env.loop}"}}
  prod: {extends: local, variables: {host: b.test}}
sources:
  api: {type: openapi, version: "1", document: {openapi: 3.0.0}, servers: {local: {endpoint: "${env.base}/v1"}}}
  tools: {type: mcp, version: "1", transport: streamable-http, servers: {prod: {endpoint: "${env.base}/mcp"}}}
operations:
`

func read(text string) (*lightapi.Library, error) {
	d, err := lightapi.Parse("f", []byte(text), limits.Default())
	if err != nil {
		return nil, err
	}
	library := lightapi.Alone(d)
	return library, library.Check(d.Name).Mistakes.Err()
}

func decode(t *testing.T, text string) any {
	t.Helper()
	v, err := value.Decode([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func endpoint(t *testing.T, operation string) *lightapi.Endpoint {
	t.Helper()
	library, err := read(head + "  op: " + operation)
	if err != nil {
		t.Fatal(err)
	}
	return library.Endpoints()[0]
}

func TestAnEndpointResolvesToACall(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ operation, environment, input, want string }{
		{`{protocol: http, method: GET, endpoint: "${env.base}/a/{id}/${input.n}"}`, "prod", `{"id":"x/y?","n":1,"q":["a&b",2]}`,
			`http {"endpoint":{"uri":"http://b.test/a/x%2Fy%3F/1?q=a%26b&q=2"},"method":"GET","output":"response"}`},
		{`{protocol: http, method: POST, endpoint: /a, source: api}`, "", `{"text":"${secrets.key}"}`,
			`http {"body":{"text":"${secrets.key}"},"endpoint":{"uri":"http://a.test/v1/a"},"method":"POST","output":"response"}`},
		{`{protocol: http, method: PUT, endpoint: "${env.base}", request: {body: {a: "${input.a}", b: "${input.b}", c: "$${x} ${input.a[0]}"}},
		   authentication: {type: apiKey, name: K, value: "${secrets.key}"}}`, "", `{"a":[7]}`,
			`http {"body":{"a":[7],"c":"${x} 7"},"endpoint":{"authentication":{"apiKey":{"header":"K","value":"s3cret"}},"uri":"http://a.test"},"method":"PUT","output":"response"}`},
		{`{protocol: http, source: api, operationId: get}`, "prod", `{"id":1}`,
			`openapi {"document":{"endpoint":{"uri":"source.json"}},"operationId":"get","output":"response","parameters":{"id":1},"server":{"uri":"http://b.test/v1"}}`},
		{`{protocol: jsonrpc, method: m, endpoint: "${env.base}", transport: websocket, authentication: {type: bearer, token: "${secrets.key}"}}`, "", `{"a":1}`,
			`jsonrpc {"endpoint":{"authentication":{"bearer":{"token":"s3cret"}},"uri":"ws://a.test"},"errorPolicy":{"throw":false},"method":"m","output":"response","params":{"a":1}}`},
		{`{protocol: grpc, service: a.B, method: C, endpoint: {host: "${env.host}", port: 81, tls: {}}}`, "", `{"a":1}`,
			`grpc {"arguments":{"a":1},"method":"C","service":{"host":"a.test","name":"a.B","port":81,"tls":true}}`},
		{`{protocol: mcp, server: tools, kind: resource, uri: "pets://{id}"}`, "prod", `{"id":"a b"}`,
			`mcp {"resource":"pets://a%20b","server":{"endpoint":{"uri":"http://b.test/mcp"}}}`},

		{`{protocol: mcp, server: tools, kind: tool, name: n}`, "local", `{}`, "no server for the environment local"},
		{`{protocol: http, method: GET, endpoint: "${env.base}"}`, "staging", `{}`, `no environment "staging": it has local, prod`},
		{`{protocol: http, method: GET, endpoint: "${env.base}/{id}/x"}`, "", `{"id":".."}`, "{id} in the endpoint's URL has no value"},
		{`{protocol: http, method: GET, endpoint: "${env.loop}"}`, "", `{}`, "refers to itself"},
		{`{protocol: http, method: GET, endpoint: "${env.base}", input: {required: [id]}}`, "", `{}`, "does not fit its schema"},
		{`{protocol: http, method: GET, endpoint: "${env.base}", lifecycle: retired}`, "", `{}`, "retired"},
		{`{protocol: http, method: GET, endpoint: "${env.base}", transport: websocket}`, "", `{}`, "http over websocket is not supported"},
	} {
		call, err := endpoint(t, strings.ReplaceAll(c.operation, "\t", " ")).Resolve(
			lightapi.Request{Environment: c.environment, Input: decode(t, c.input), Secrets: map[string]any{"key": "s3cret"}})
		if err != nil {
			if !strings.Contains(err.Error(), c.want) {
				t.Errorf("%s\n got %v\nwant %s", c.operation, err, c.want)
			}
			continue
		}
		if got := call.Type + " " + string(value.Encode(call.Arguments)); got != c.want {
			t.Errorf("%s\n got %s\nwant %s", c.operation, got, c.want)
		}
		if exchange, _ := call.Read(t.Context(), nil, nil, nil); strings.Contains(string(value.Encode(value.From(exchange))), "s3cret") {
			t.Errorf("%s: the exchange shows the credential", c.operation)
		}
	}
}

func TestMistakesHaveTheirPlace(t *testing.T) {
	t.Parallel()
	const get = "  op: {protocol: http, method: GET, endpoint: x"
	for rest, want := range map[string]string{
		get + ", summery: a}":                                                                                                   `f:11:50: .*did you mean "summary"`,
		"  op: {protocol: jsonrpc, method: m}":                                                                                  "f:11:.*endpoint",
		get + ", authentication: nobody}":                                                                                       `f:11:66: "nobody" is not one of the document's authentications`,
		get + ", authentication: {type: bearer, token: abc}}":                                                                   "must not hold a credential",
		get + `, request: {body: "${secrets.other}"}}`:                                                                          `"other" is not listed in secrets`,
		get + `, request: {body: "${input.a + 1}"}}`:                                                                            "is not a path",
		get + `, request: {body: "${steps.a}"}}`:                                                                                "cannot be read here",
		get + `, input: {schema: Missing}}`:                                                                                     `no schema "Missing"`,
		get + `, result: {success: {body: {json: {$.a: {eq: 1}}}}}}`:                                                            `"eq" is not a check`,
		get + `, result: {failure: {a: {status: bad}}}}`:                                                                        "a status is a number",
		get + `, metadata: {lightWorkflow: {liveTest: {environment: qa}}}, result: {success: {}}}`:                              `no environment "qa"`,
		get + "}\ntestSequences: {s: {steps: [{stepId: a, operation: po}]}}":                                                    `f:12:52: "po" is not one of the document's operations`,
		get + "}\ntestSequences: {s: {steps: [{stepId: a, operation: op, input: '${steps.a.outputs.x}'}]}}":                     `no earlier step is named "a"`,
		get + "}\nfixtures: {f: {setup: [{sql: a, privileged: true}]}}\n" + scheduled + "fixtures: {before: [f]}}}":             "of the kind sql is not supported",
		get + "}\ntestSequences: {s: {steps: [{stepId: a, operation: op}, {stepId: a, operation: op}], fixtures: {after: []}}}": "an earlier step is named a too",
	} {
		if _, err := read(head + rest); err == nil || !regexp.MustCompile(want).MatchString(err.Error()) {
			t.Errorf("%s\n got %v\nwant %s", rest, err, want)
		}
	}
}

const scheduled = "testSequences: {s: {steps: [{stepId: a, operation: op}], metadata: {lightWorkflow: {liveTest: {schedule: {every: PT1H}}}}, "

func TestEachLevelShowsMore(t *testing.T) {
	t.Parallel()
	e := endpoint(t, `{protocol: http, method: GET, endpoint: x, summary: s, capability: {group: g, action: read}, metadata: {a: 1},
    authentication: {type: basic, username: ann, password: "${secrets.key}"},
    result: {success: {status: 200}}, examples: {one: {input: {}, output: 1}}}`)
	added, before := map[string]string{
		"index": "endpointId level namespace operationId summary visibility", "summary": "capability lifecycle",
		"invocation": "authentication endpoint environments examples method protocol", "behavior": "result", "full": "document metadata",
	}, map[string]any{}
	for _, level := range lightapi.Levels {
		shown := e.Describe(level)
		fresh := slices.DeleteFunc(value.Keys(shown), func(name string) bool { return before[name] != nil })
		if strings.Join(fresh, " ") != added[level] || len(shown) != len(before)+len(fresh) || strings.Contains(string(value.Encode(shown)), "ann") {
			t.Errorf("%s: %s", level, value.Encode(shown))
		}
		before = shown
	}
	if value.At(e.Describe("invocation"), "examples", "one", "output") != nil || value.At(before, "examples", "one", "output") != 1 {
		t.Error("an example's result belongs to the level behavior")
	}
}

func TestAnOutputReachesIntoAnMCPText(t *testing.T) {
	t.Parallel()
	call, err := endpoint(t, `{protocol: mcp, server: tools, kind: tool, name: n,
    result: {success: {outputs: {id: "$.content[0].text.id", text: "$.content[0].text"}}}}`).Resolve(lightapi.Request{Environment: "prod"})
	if err != nil {
		t.Fatal(err)
	}
	x, err := call.Read(t.Context(), decode(t, `{"content":[{"type":"text","text":"{\"id\":7}"}]}`), nil, nil)
	if err != nil || x.Outputs["id"] != 7 || x.Outputs["text"] != `{"id":7}` || value.At(x.Content, "id") != 7 {
		t.Errorf("got %+v, %v", x, err)
	}
}

func TestTheCorpusValidates(t *testing.T) {
	t.Parallel()
	corpus := os.Getenv("LIGHT_WORKFLOW_CORPUS")
	if corpus == "" {
		t.Skip("LIGHT_WORKFLOW_CORPUS is not set")
	}
	paths, _ := filepath.Glob(filepath.Join(corpus, "lightapi", "*.lightapi.yaml"))
	if len(paths) == 0 {
		t.Fatal("the corpus has no LightAPI document")
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err == nil {
			_, err = read(string(text))
		}
		if err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
}
