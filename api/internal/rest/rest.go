// Package rest serves operations as REST routes, and describes the API in OpenAPI.
//
// huma supplies the schemas, their validation and the document. Its own request decoding is not
// used: it would round large integers, and word errors differently from JSON-RPC.
package rest

import (
	"bytes"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/light-workflow/light-workflow/api/internal/auth"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/api/internal/wire"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

var wildcard = regexp.MustCompile(`\{(\w+)\}`)

// endpoint is an operation, and where its params are in a request.
type endpoint struct {
	*registry.Operation
	inPath  []string
	hasBody bool
	maxBody int
}

// Route returns the REST route of an operation.
func Route(operation *registry.Operation, maxBody int) registry.Route {
	method, path, _ := strings.Cut(operation.Route, " ")
	e := endpoint{operation, wildcards(path), method != http.MethodGet && method != http.MethodDelete, maxBody}
	return registry.Route{Pattern: operation.Route, Access: operation.Access, Serve: e.serve, Doc: e.describe()}
}

func wildcards(path string) (names []string) {
	for _, match := range wildcard.FindAllStringSubmatch(path, -1) {
		names = append(names, match[1])
	}
	return names
}

func (e endpoint) serve(w http.ResponseWriter, r *http.Request, caller auth.Caller) error {
	params, err := e.params(w, r)
	if err != nil {
		return err
	}
	for _, name := range e.inPath {
		fromPath := parse(e.Params.Properties[name], r.PathValue(name))
		if given, ok := params[name]; ok && !value.Equal(given, fromPath) {
			return registry.Invalid(name, "differs from the one in the path")
		}
		params[name] = fromPath
	}
	e.TakeHeaders(params, r.Header)
	result, err := e.Invoke(r.Context(), caller.Principal, params)
	if err != nil {
		return err
	}
	wire.JSON(w, result)
	return nil
}

func (e endpoint) params(w http.ResponseWriter, r *http.Request) (map[string]any, error) {
	if !e.hasBody {
		return e.query(r.URL.RawQuery)
	}
	if r.URL.RawQuery != "" {
		name, _, _ := strings.Cut(r.URL.RawQuery, "=")
		return nil, registry.Invalid(name, "is in the query, but this route takes its params in the body")
	}
	body, err := wire.Read(w, r, e.maxBody)
	if err != nil || len(bytes.TrimSpace(body)) == 0 {
		return map[string]any{}, err
	}
	v, err := value.Decode(body)
	if err != nil {
		return nil, problem.Refuse(http.StatusBadRequest, "the body is not JSON: %v", err)
	}
	params, ok := v.(map[string]any)
	if !ok {
		return nil, problem.Invalid("the body must be a JSON object, but its type is %s", value.TypeName(v))
	}
	return params, nil
}

func (e endpoint) query(raw string) (map[string]any, error) {
	query, err := url.ParseQuery(raw)
	if err != nil {
		return nil, problem.Refuse(http.StatusBadRequest, "the query cannot be read: %v", err)
	}
	params := make(map[string]any, len(query))
	for name, texts := range query {
		switch s := e.Params.Properties[name]; {
		case s != nil && s.Type == huma.TypeArray:
			list := make([]any, len(texts))
			for i, text := range texts {
				list[i] = parse(s.Items, text)
			}
			params[name] = list
		case len(texts) > 1:
			return nil, registry.Invalid(name, "is given more than once")
		default:
			params[name] = parse(s, texts[0])
		}
	}
	return params, nil
}

// parse gives text its schema's type. Text that does not fit stays text, for validation to name.
func parse(s *huma.Schema, text string) any {
	switch {
	case s == nil:
	case s.Type == huma.TypeInteger || s.Type == huma.TypeNumber:
		if n, err := value.ParseNumber(text); err == nil {
			return n
		}
	case s.Type == huma.TypeBoolean:
		if b, err := strconv.ParseBool(text); err == nil {
			return b
		}
	}
	return text
}
