package openapi

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks/internal/document"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
)

// operation is one operation, with what it inherits from its path and its document.
type operation struct {
	id, method, path string
	server           *openapi3.Server
	parameters       []*openapi3.Parameter
	body             *openapi3.RequestBody
	// accept is the JSON type that it can answer with, if any.
	accept string
	// incomplete says that a parameter or the body is a $ref that ends nowhere.
	incomplete bool
}

func newOperation(described *openapi3.T, item *openapi3.PathItem, op *openapi3.Operation, method, path string) *operation {
	o := &operation{id: op.OperationID, method: method, path: path, server: &openapi3.Server{URL: "/"}}
	servers := slices.Concat(item.Servers, described.Servers)
	if op.Servers != nil {
		servers = slices.Concat(*op.Servers, servers)
	}
	if len(servers) > 0 && servers[0] != nil {
		o.server = servers[0]
	}
	for _, p := range slices.Concat(op.Parameters, item.Parameters) {
		if p == nil || p.Value == nil {
			o.incomplete = true
		} else if !slices.ContainsFunc(o.parameters, func(known *openapi3.Parameter) bool {
			return known.Name == p.Value.Name && known.In == p.Value.In
		}) {
			o.parameters = append(o.parameters, p.Value)
		}
	}
	if op.RequestBody != nil {
		o.body = op.RequestBody.Value
		o.incomplete = o.incomplete || o.body == nil
	}
	responses := op.Responses.Map()
	for _, status := range slices.Sorted(maps.Keys(responses)) {
		if response := responses[status]; o.accept == "" && strings.HasPrefix(status, "2") && response != nil && response.Value != nil {
			o.accept = firstMediaType(response.Value.Content, outbound.MediaType.IsJSON)
		}
	}
	return o
}

func (o *operation) serverURL(root *url.URL) (string, error) {
	defaults := map[string]string{}
	for name, variable := range o.server.Variables {
		if variable != nil {
			defaults[name] = variable.Default
		}
	}
	return document.ServerURL(root, o.server.URL, defaults)
}

// request puts each of the given values where the operation wants it. The operation need not declare the extra headers.
func (o *operation) request(base string, given, extra map[string]any) (request outbound.Request, err error) {
	path, headers, rest := o.path, map[string]any{}, maps.Clone(given)
	for name, v := range extra {
		headers[http.CanonicalHeaderKey(name)] = v
	}
	var query, cookies []string
	for _, p := range o.parameters {
		v := given[p.Name]
		delete(rest, p.Name)
		switch s := styleOf(p); {
		case v == nil && p.In == openapi3.ParameterInHeader && headers[http.CanonicalHeaderKey(p.Name)] != nil:
		case v == nil && (p.In == openapi3.ParameterInPath || p.Required && !isSetForUs(p)):
			return request, problem.Validation.New("%s needs the parameter %q", o.id, p.Name)
		case v == nil:
		case p.In == openapi3.ParameterInPath:
			path = strings.ReplaceAll(path, "{"+p.Name+"}", s.segment(p.Name, v))
		case p.In == openapi3.ParameterInHeader:
			headers[http.CanonicalHeaderKey(p.Name)] = s.segment(p.Name, v)
		case p.In == openapi3.ParameterInCookie:
			cookies = append(cookies, s.pairs(p.Name, v)...)
		default:
			query = append(query, s.pairs(p.Name, v)...)
		}
	}
	if err := o.checkPath(path); err != nil {
		return request, err
	}
	if len(cookies) > 0 {
		if own := value.Text(headers["Cookie"]); own != "" {
			cookies = append(cookies, own)
		}
		headers["Cookie"] = strings.Join(cookies, "; ")
	}
	if headers["Accept"] == nil && o.accept != "" {
		headers["Accept"] = o.accept + ", */*;q=0.8"
	}

	request.Method = o.method
	base, baseQuery, _ := strings.Cut(base, "?")
	if request.URL, err = outbound.ParseURL(strings.TrimRight(base, "/") + "/" + strings.TrimPrefix(path, "/")); err != nil {
		return request, err
	}
	if baseQuery != "" {
		query = append([]string{baseQuery}, query...)
	}
	httpcall.AddQuery(request.URL, query)
	if request.Header, err = httpcall.Header(headers); err != nil {
		return request, err
	}
	request.Body, err = o.encodeBody(rest, request.Header)
	return request, err
}

// isSetForUs reports whether a parameter is a header that a call gets without being told.
func isSetForUs(p *openapi3.Parameter) bool {
	return p.In == openapi3.ParameterInHeader && slices.Contains(
		[]string{"accept", "content-type", "authorization", "idempotency-key", "x-correlation-id", "traceparent"}, strings.ToLower(p.Name))
}

// checkPath refuses values that would lead to another operation: /pets/{id} with "" or "..".
func (o *operation) checkPath(path string) error {
	written := strings.Split(o.path, "/")
	for i, segment := range strings.Split(path, "/") {
		if i < len(written) && segment != written[i] && (segment == "" || segment == "." || segment == "..") {
			return problem.Validation.New("in the path of %s, %s cannot be %s", o.id, written[i], value.Encode(segment))
		}
	}
	return nil
}
