package importer_test

import (
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/lightapi"
	"github.com/light-workflow/light-workflow/internal/lightapi/importer"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

func parse(t *testing.T, text string) map[string]any {
	t.Helper()
	parsed, err := source.ParseValue("text", []byte(text), limits.Default())
	if err != nil {
		t.Fatal(err)
	}
	return parsed.At().Object()
}

const (
	openAPI = `
openapi: 3.0.3
info: {title: Pet Shop, version: 2}
servers: [{url: /v1}]
security: [{key: []}]
paths:
  /pets/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    put:
      parameters: [{name: dry.run, in: query, schema: {type: boolean}}, {name: c, in: cookie}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Pet"}}}}
      responses: {"200": {description: ok}, "404": {description: no}}
components:
  parameters: {id: {name: id, in: path, schema: {type: integer, minimum: 0, exclusiveMinimum: true}}}
  schemas: {Pet: {type: object, required: [name], properties: {name: {type: string, nullable: true}, mother: {$ref: "#/components/schemas/Pet"}}}}
  securitySchemes: {key: {type: apiKey, in: header, name: X-Key}}`
	swagger = `
swagger: "2.0"
info: {title: Old, version: "1"}
host: old.test
basePath: /api
paths:
  /a/${secrets.x}: {get: {operationId: odd}}
  /login: {post: {operationId: log in, parameters: [{name: user, in: formData, type: string, required: true}]}}`
	openRPC = `
openrpc: 1.2.6
info: {title: Sums, version: "1"}
servers: [{name: main, url: "https://sums.test/rpc"}]
methods:
  - name: add
    paramStructure: by-position
    params: [{name: b, required: true, schema: {type: integer}}, {name: a, schema: {type: integer}}]
    examples: [{name: small, params: [{name: b, value: 1}, {name: a, value: 2}]}]`
	mcpLists = `
tools: [{name: find pet, inputSchema: {type: object, required: [id]}}]
resources: [{name: menu, uri: "shop://menu"}]
prompts: [{name: greet, arguments: [{name: who, required: true}]}]`
)

func TestADraftIsValidAndCallsWhatWasDescribed(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ described, id, input, want string }{
		{openAPI, "pet-shop/put-pets-id", `{id: 3, dry.run: true, body: {name: null}}`,
			`{"body":{"name":null},"endpoint":{"authentication":{"apiKey":{"header":"X-Key","value":"k"}},"uri":"https://docs.test/v1/pets/3?dry.run=true"},"method":"PUT"`},
		{openAPI, "pet-shop/put-pets-id", `{id: 0, body: {name: a}}`, "input.id must be"},
		{openAPI, "pet-shop/put-pets-id", `{id: 1, body: {name: a, mother: {}}}`, "input.body.mother"},
		{swagger, "old/log-in", `{user: ann}`, `{"body":{"user":"ann"},"endpoint":{"uri":"https://old.test/api/login"},"headers":{"Content-Type":"application/x-www-form-urlencoded"}`},
		{openRPC, "sums/add", `{a: 1, b: 2}`, `"method":"add","output":"response","params":[2,1]`},
		{mcpLists, "docs-test/find-pet", `{id: 1}`, `{"arguments":{"id":1},"server":{"endpoint":{"uri":"https://docs.test/spec"}},"tool":"find pet"}`},
		{mcpLists, "docs-test/menu", `{}`, `"resource":"shop://menu"`},
		{mcpLists, "docs-test/greet", `{}`, "who"},
	} {
		options := importer.Options{Location: "https://docs.test/spec?token=hunter2"}
		draft, err := importer.Description(parse(t, c.described), options)
		if c.described == mcpLists {
			draft, err = importer.MCP(parse(t, c.described), options)
		}
		if err != nil || strings.Contains(string(draft.Text), "hunter2") {
			t.Fatalf("%s: %v\n%s", c.id, err, draft.Text)
		}
		d, err := lightapi.Parse("draft", draft.Text, limits.Default())
		if err != nil {
			t.Fatalf("%v\n%s", err, draft.Text)
		}
		library := lightapi.Alone(d)
		e, err := library.Endpoint(c.id)
		if mistakes := library.Check(d.Name).Mistakes; err != nil || len(mistakes) > 0 {
			t.Fatalf("%v %v\n%s", err, mistakes, draft.Text)
		}
		call, err := e.Resolve(lightapi.Request{Input: parse(t, c.input), Secrets: map[string]any{"pet-shop-key": "k"}})
		if err == nil && !strings.Contains(string(value.Encode(call.Arguments)), c.want) || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, %v; want %s", c.id, call, err, c.want)
		}
		if c.described == openAPI && (len(draft.Warnings) != 1 || !e.Destructive()) {
			t.Errorf("a PUT needs confirmation, and the cookie a warning: %q", draft.Warnings)
		}
	}
}
