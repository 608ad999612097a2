package router

import (
	"context"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/gateway"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

func (r *Route) hasBody() bool {
	return r.Method == http.MethodPost || r.Method == http.MethodPut || r.Method == http.MethodPatch
}

func (c call) http(ctx context.Context, arguments map[string]any) (gateway.Reply, error) {
	path, err := c.fillPath(arguments)
	if err != nil {
		return gateway.Reply{}, gateway.Refusal(err)
	}
	endpoint, err := c.target(path)
	if err != nil {
		return gateway.Reply{}, err
	}
	query, fields, inPath := map[string]any{}, map[string]any{}, c.pathParams()
	for name, v := range arguments {
		switch whole := c.Mapping.BodyParam; {
		case slices.Contains(inPath, name) || whole != "" && name == whole:
		case !c.hasBody() || whole != "" || slices.Contains(c.Mapping.QueryParams, name):
			query[name] = v
		default:
			fields[name] = v
		}
	}
	with := map[string]any{"method": c.Method, "endpoint": endpoint, "query": query, "output": "response"}
	if c.hasBody() {
		with["body"], with["headers"] = fields, map[string]any{"Content-Type": "application/json"}
		if c.Mapping.BodyParam != "" {
			with["body"] = arguments[c.Mapping.BodyParam]
		}
	}
	response, err := c.perform(ctx, "http", with)
	status, _ := value.At(response, "statusCode").(int)
	return gateway.Reply{Status: status, Body: value.At(response, "content")}, err
}

// fillPath refuses a slash, though it would be encoded. Many servers decode a path before they route
// it, and the call would reach an endpoint that has other rules.
func (r *Route) fillPath(arguments map[string]any) (path string, err error) {
	path = placeholder.ReplaceAllStringFunc(r.Path, func(match string) string {
		name := strings.Trim(match, "{}")
		text := value.Text(arguments[name])
		switch arguments[name].(type) {
		case map[string]any, []any:
			text = ""
		}
		if strings.Trim(text, ".") == "" || strings.ContainsAny(text, `/\`) {
			err = problem.Invalid("arguments.%s goes in the path, so it must be a number, or text that is more than dots and has no slash", name)
		}
		return strings.ReplaceAll(url.QueryEscape(text), "+", "%20")
	})
	return path, err
}
