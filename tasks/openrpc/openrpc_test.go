package openrpc_test

import (
	"io"
	"net/http"
	"testing"

	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/calltest"
	"github.com/light-workflow/light-workflow/tasks/openrpc"
)

var files = map[string]string{
	"docs/bank.yaml": `
openrpc: 1.3.2
servers:
  - {name: live, url: "https://rpc.test/${version}", variables: {version: {default: v1}}}
  - {name: sandbox, url: /sandbox}
methods:
  - name: pay
    paramStructure: by-position
    params:
      - $ref: "#/components/contentDescriptors/account"
      - {name: note, schema: {type: string}}
      - {name: amount, schema: {$ref: "types/money.yaml#/amount"}}
  - name: open
    paramStructure: by-name
    params: [{name: tree, schema: {$ref: "types/money.yaml#/tree"}}]
components:
  contentDescriptors:
    account: {name: account, required: true, schema: {type: string}}`,
	"docs/types/money.yaml": `
amount: {$ref: "#/positive"}
positive: {type: integer, minimum: 1}
tree: {type: array, items: {$ref: "#/tree"}}`,
	"circle.yaml": `{openrpc: 1.3.2, methods: [{$ref: "#/methods/0"}]}`,
	"other.yaml":  `openapi: 3.0.0`,
}

// service answers with the path and the params that it got.
func service(t *testing.T) tasks.Type {
	return openrpc.New(calltest.Client(t, "rpc.test="+calltest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodGet {
			_, _ = io.WriteString(w, files[r.URL.Path[1:]])
			return
		}
		body, _ := io.ReadAll(r.Body)
		request, _ := value.Decode(body)
		_, _ = w.Write(value.Encode(map[string]any{"jsonrpc": "2.0", "id": 1, "result": []any{r.URL.Path, value.At(request, "params")}}))
	})))
}

func call(t *testing.T, uri, with string) *tasks.Call {
	return calltest.Call(t, `{"document": {"endpoint": {"uri": "`+uri+`"}}, `+with+`}`)
}

func TestCalls(t *testing.T) {
	t.Parallel()
	task := service(t)
	for with, want := range map[string]string{
		`"method": "pay", "params": {"amount": 5, "account": "a"}`:                     `["/v1", ["a", null, 5]]`,
		`"method": "pay", "params": ["a"], "server": {"uri": "sandbox"}`:               `["/sandbox", ["a"]]`,
		`"method": "open", "params": [[[]]], "server": {"uri": "http://rpc.test/own"}`: `["/own", {"tree": [[]]}]`,
		`"method": "open"`: `["/v1", null]`,
	} {
		calltest.WantOutput(t, task, call(t, "https://rpc.test/docs/bank.yaml", with), want)
	}
	for with, want := range map[string]string{
		`"method": "pya"`: `has no method "pya"`,
		`"method": "pay"`: "account",
		`"method": "pay", "params": {"account": "a", "amount": 0}`: "params.amount",
		`"method": "pay", "params": {"account": "a", "amout": 1}`:  "amout",
		`"method": "pay", "params": ["a", "b", 1, 2]`:              "at most 3 params",
		`"method": "open", "params": {"tree": [[1]]}`:              "params.tree[0][0]",
		`"method": "open", "server": {"uri": "sandbx"}`:            `did you mean "sandbox"`,
	} {
		calltest.WantError(t, task, call(t, "https://rpc.test/docs/bank.yaml", with), 400, want)
	}
	calltest.WantError(t, task, call(t, "https://rpc.test/circle.yaml", `"method": "m"`), 400, "circle")
	calltest.WantError(t, task, call(t, "https://rpc.test/other.yaml", `"method": "m"`), 400, "not an OpenRPC document")
}

func TestPublishedDocument(t *testing.T) {
	t.Parallel()
	task := service(t)
	published := call(t, "./docs/bank.yaml", `"method": "pay", "params": ["a", "b", 1]`)
	published.Documents = map[string][]byte{"./docs/bank.yaml": []byte(files["docs/bank.yaml"])}
	calltest.WantError(t, task, published, 400, "docs/types/money.yaml is not an http or https URL, and was not published")

	includes := task.Spec().Includes("./docs/bank.yaml", published.Documents["./docs/bank.yaml"])
	calltest.WantJSON(t, value.From(includes), `["types/money.yaml"]`)
	published.Documents["docs/types/money.yaml"] = []byte(files["docs/types/money.yaml"])
	calltest.WantOutput(t, task, published, `["/v1", ["a", "b", 1]]`)
}
