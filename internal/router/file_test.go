package router

import (
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/source"
)

func TestEverySpellingOfAFile(t *testing.T) {
	t.Parallel()
	const tool = `{"name": "a", "serviceId": "s", "path": "/a/{id}", "inputSchema": "{\"properties\": {\"id\": {}}}", "toolMetadata": {"owner": "x"}}`
	for text, disabled := range map[string]bool{
		"{enabled: true, path: /mcp, maxSessions: 10, tools: [" + tool + "]}": false,
		"{mcp-router.enabled: false, mcp-router.tools: [" + tool + "]}":       true,
		"tools: '[" + tool + "]'": false,
	} {
		file, err := Compile("f", []byte(text), limits.Default())
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		if !is(text) {
			t.Errorf("%s is not taken for routed tools", text)
		}
		if r := file.Routes[0]; r.Endpoint != "/a/{id}@get" || r.InputSchema["properties"] == nil || r.Disabled != disabled {
			t.Errorf("%s: got %+v", text, r)
		}
	}
}

func is(text string) bool {
	document, _ := source.Parse("f", []byte(text), limits.Default())
	return Is(document.At())
}

func TestOtherListsOfToolsAreNotOurs(t *testing.T) {
	t.Parallel()
	for _, text := range []string{"tools: [shell]", "tools: [{name: a, inputSchema: {}}]", "tools: {a: {path: /a}}"} {
		if is(text) {
			t.Errorf("%s is taken for routed tools", text)
		}
	}
}

func TestMistakes(t *testing.T) {
	t.Parallel()
	const good = "name: a, serviceId: s, path: /a"
	for tools, want := range map[string]string{
		good + "}, {" + good:                                                        "named a already",
		"name: a, path: /a":                                                         "f:1:16: a needs a path, and a targetHost",
		"name: workflow_a, serviceId: s, path: /a":                                  "server's own",
		"name: a, targetHost: 'http://u:p@h', path: /a":                             "no user",
		"name: a, serviceId: s, path: '/a/{id'":                                     "brace",
		"name: a, serviceId: s, path: '/{id}', apiType: mcp":                        "takes no arguments",
		"name: a, endpointId: e, path: /a":                                          "has no path",
		good + ", methd: GET":                                                       `"method"`,
		good + ", method: TRACE":                                                    "GET, HEAD",
		good + ", timeout: PT1H":                                                    "five minutes",
		good + ", toolMetadata: {pathParams: [id]}":                                 "pathParams must",
		good + ", toolMetadata: {bodyParam: b}":                                     "no body",
		good + ", inputSchema: {type: array}":                                       "must be object",
		good + ", inputSchema: not JSON":                                            "JSON text",
		good + ", authentication: {bearer: {token: in-the-clear}}":                  "use",
		"name: a, serviceId: s, path: '/{id}', inputSchema: {properties: {ID: {}}}": "argument id",
	} {
		if _, err := Compile("f", []byte("tools: [{"+tools+"}]"), limits.Default()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: want %q, got %v", tools, want, err)
		}
	}
}
