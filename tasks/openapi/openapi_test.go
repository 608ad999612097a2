package openapi

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/calltest"
)

// shop serves the documents under /docs/, and answers anything else with a line that describes the request.
func shop(t *testing.T) tasks.Type {
	return New(calltest.Client(t, "api.test:443="+calltest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		if name, ok := strings.CutPrefix(r.URL.Path, "/docs/"); ok {
			http.ServeFile(w, r, "testdata/"+name)
			return
		}
		var body []byte
		if _ = r.ParseMultipartForm(1 << 20); r.MultipartForm != nil {
			file, _, _ := r.FormFile("photo")
			body, _ = io.ReadAll(file)
			r.Header.Set("Content-Type", "file")
		} else if body, _ = io.ReadAll(r.Body); len(r.PostForm) > 0 {
			body = []byte(r.PostForm.Encode())
		}
		line := []string{r.Method, r.RequestURI, r.Header.Get("X-Tags"), r.Header.Get("Cookie"), r.Header.Get("Content-Type"), string(body)}
		_, _ = io.WriteString(w, strings.Join(strings.Fields(strings.Join(line, " ")), " "))
	})))
}

func call(t *testing.T, uri, operation, parameters string) *tasks.Call {
	return calltest.Call(t, fmt.Sprintf(`{"document": {"endpoint": {"uri": %q}}, "operationId": %q, "parameters": %s}`, uri, operation, parameters))
}

func TestRequests(t *testing.T) {
	t.Parallel()
	task := shop(t)
	published := map[string][]byte{}
	for _, name := range []string{"swagger", "openapi", "shared"} {
		published["../docs/"+name+".yaml"], _ = os.ReadFile("testdata/" + name + ".yaml")
	}
	for _, c := range []struct{ document, operation, parameters, want string }{
		{"swagger", "find", `{"status": "available"}`, "GET /v2/pets?status=available"},
		{"swagger", "find", `{"status": ["a", "b"], "tags": ["c,", "d"], "tabs": [1, 2]}`, "GET /v2/pets?status=a&status=b&tags=c%2C,d&tabs=1%092"},
		{"swagger", "add", `{"pet": {"name": "Rex"}}`, `POST /v2/pets application/json {"name":"Rex"}`},
		{"swagger", "add", `{"name": "Rex"}`, `POST /v2/pets application/json {"name":"Rex"}`},
		{"swagger", "rename", `{"id": 9007199254740993, "name": "a&b", "tags": [1, 2]}`,
			"POST /v2/pets/9007199254740993 application/x-www-form-urlencoded name=a%26b&tags=1%2C2"},
		{"swagger", "upload", `{"id": 1, "photo": "aGk="}`, "PUT /v2/pets/1 file hi"},
		{"openapi", "get", `{"id": "a/b?{id}", "limit": 0, "where": null}`, "GET /v3/items/a%2Fb%3F%7Bid%7D?limit=0"},
		{"openapi", "get", `{"id": 1, "X-Tags": ["a", "b"], "theme": "x; admin=1"}`, "GET /v3/items/1 a,b theme=x%3B%20admin%3D1"},
		{"openapi", "get", `{"id": 1, "where": {"a": 1}, "next": "/a?b=c&d"}`, "GET /v3/items/1?where=%7B%22a%22%3A1%7D&next=/a?b=c%26d"},
		{"openapi", "picture", `{"id": 1, "body": "aGk="}`, "PUT /v3/items/1 image/png hi"},
		{"openapi", "form", `{"id": 1, "meta": {"a": 1}, "n": [1, 2]}`, "PATCH /v3/items/1 application/x-www-form-urlencoded meta%5Ba%5D=1&n=1&n=2"},
		{"openapi", "comment", `{"id": 1, "body": "hi"}`, `POST /comments/items/1 application/json {"body":"hi"}`},
		{"openapi", "comment", `{"id": 1, "body": {"stars": 2}}`, `POST /comments/items/1 application/json {"stars":2}`},
	} {
		want := string(value.Encode(c.want))
		calltest.WantOutput(t, task, call(t, "https://api.test/docs/"+c.document+".yaml?key=1", c.operation, c.parameters), want)

		local := call(t, "../docs/"+c.document+".yaml", c.operation, c.parameters)
		local.Documents = published
		if c.operation == "comment" {
			calltest.WantError(t, task, local, 400, "give one in with.server")
			local.Arguments["server"] = map[string]any{"uri": "https://api.test/comments"}
		}
		calltest.WantOutput(t, task, local, want)
	}
}

func TestRefusals(t *testing.T) {
	t.Parallel()
	task := shop(t)
	for _, c := range []struct{ document, operation, parameters, want string }{
		{"openapi", "coment", `{}`, `did you mean "comment"`},
		{"openapi", "twice", `{}`, "2 operations"},
		{"openapi", "get", `{}`, `needs the parameter "id"`},
		{"openapi", "get", `{"id": 1, "limt": 1}`, `did you mean "limit"`},
		{"openapi", "get", `{"id": ".."}`, `{id} cannot be ".."`},
		{"openapi", "get", `{"id": ""}`, `{id} cannot be ""`},
		{"openapi", "get", `{"id": 1, "X-Tags": "a\nb"}`, "line break"},
		{"openapi", "comment", `{"id": 1}`, "needs a request body"},
		{"openapi", "comment", `{"id": 1, "star": 1}`, `did you mean "stars"`},
		{"shared", "get", `{}`, "not an OpenAPI document"},
	} {
		calltest.WantError(t, task, call(t, "https://api.test/docs/"+c.document+".yaml", c.operation, c.parameters), 400, c.want)
	}
	calltest.WantError(t, task, call(t, "https://api.test/docs/none.yaml", "get", `{}`), 404, "/docs/none.yaml answered 404")
}

func TestBadDocuments(t *testing.T) {
	t.Parallel()
	task := shop(t)
	unlisted := calltest.Serve(t, func(http.ResponseWriter, *http.Request) { t.Error("a $ref got past the policy") })
	referring := func(ref string) string {
		return `{openapi: 3.0.3, paths: {/a: {get: {operationId: get, parameters: [$ref: "` + ref + `"]}}}, x-loop: {$ref: "#/x-loop"}}`
	}
	folder, _ := os.Getwd()
	for content, status := range map[string]int{
		"a: [":                                400,
		`{openapi: 3.0.3, paths: {/a: null}}`: 400,
		`{openapi: 3.0.3, paths: {/a: {$ref: "#/paths/~1a"}}}`:          400,
		`{swagger: "2.0", paths: {/a: {get: {parameters: [null, 1]}}}}`: 400,
		referring("#/nowhere"): 400,
		referring("#/x-loop"):  400,
		referring("file://" + folder + "/testdata/shared.yaml#/Limit"): 400,
		referring(unlisted + "/a#/b"):                                  403,
	} {
		bad := call(t, "api.yaml", "get", `{}`)
		bad.Documents = map[string][]byte{"api.yaml": []byte(content)}
		bad.Arguments["server"] = map[string]any{"uri": "https://api.test"}
		if _, err := task.Run(t.Context(), bad); !problem.HasStatus(err, status) {
			t.Errorf("%s: got %v, want %d", content, err, status)
		}
	}
}

func TestStyles(t *testing.T) {
	t.Parallel()
	values := []any{"x", []any{"x", "y"}, map[string]any{"a": 1, "b": 2}}
	for _, c := range []struct {
		in, style string
		explode   bool
		want      string
	}{
		{"path", "simple", false, "x x,y a,1,b,2"},
		{"path", "simple", true, "x x,y a=1,b=2"},
		{"path", "label", false, ".x .x,y .a,1,b,2"},
		{"path", "label", true, ".x .x.y .a=1.b=2"},
		{"path", "matrix", false, ";p=x ;p=x,y ;p=a,1,b,2"},
		{"path", "matrix", true, ";p=x ;p=x;p=y ;a=1;b=2"},
		{"query", "form", false, "p=x p=x,y p=a,1,b,2"},
		{"query", "form", true, "p=x p=x&p=y a=1&b=2"},
		{"query", "spaceDelimited", false, "p=x p=x%20y p=a%201%20b%202"},
		{"query", "pipeDelimited", false, "p=x p=x%7Cy p=a%7C1%7Cb%7C2"},
		{"query", "deepObject", true, "p=x p=x&p=y p%5Ba%5D=1&p%5Bb%5D=2"},
	} {
		s := styleOf(&openapi3.Parameter{In: c.in, Style: c.style, Explode: &c.explode})
		var got []string
		for _, v := range values {
			if c.in == "path" {
				got = append(got, s.segment("p", v))
			} else {
				got = append(got, strings.Join(s.pairs("p", v), "&"))
			}
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}
