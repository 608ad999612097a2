package router

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/light-workflow/light-workflow/internal/duration"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/schemas"
)

const (
	// OwnPrefix begins the names of the server's own tools.
	OwnPrefix = "workflow_"
	// valuesPrefix begins each key where the file is written as a configuration server's values.
	valuesPrefix = "mcp-router."
	maxTimeout   = 5 * time.Minute
)

var format = schema.Embedded(schemas.Tools)

// File is a compiled file of routed tools.
type File struct {
	Routes []Route
	nodes  []source.Node
}

// Is tells a file of routed tools from others that list tools, such as a saved reply to tools/list.
func Is(root source.Node) bool {
	for _, tool := range fromText(root.At("tools")).Items() {
		if slices.ContainsFunc([]string{"path", "targetHost", "serviceId", "endpointId"}, func(field string) bool { return tool.At(field).Exists() }) {
			return true
		}
	}
	return root.At(valuesPrefix + "tools").Exists()
}

// Compile reads a file, whole or not at all. The error is source.Mistakes.
func Compile(name string, text []byte, l limits.Limits) (*File, error) {
	document, err := source.Parse(name, text, l)
	if err != nil {
		return nil, err
	}
	root, tools := document.At(), document.At("tools")
	if !tools.Exists() && root.At(valuesPrefix+"tools").Exists() {
		tools = root.At(valuesPrefix + "tools")
		plain := map[string]any{}
		for key, v := range root.Object() {
			plain[strings.TrimPrefix(key, valuesPrefix)] = v
		}
		root = root.With(plain)
	}
	if tools = fromText(tools); tools.Exists() {
		root = root.With(value.Merge(root.Value, map[string]any{"tools": tools.Value}))
	}
	mistakes := root.Check(format(), nil)
	if len(mistakes) > 0 {
		return nil, mistakes
	}
	file := &File{}
	for _, n := range tools.Items() {
		route, wrong := compileRoute(n)
		if slices.ContainsFunc(file.Routes, func(other Route) bool { return other.Name == route.Name }) {
			wrong = append(wrong, n.At("name").Mistake("this file has a tool named %s already", route.Name))
		}
		route.Disabled = n.At("enabled").Value == false || root.At("enabled").Value == false
		file.Routes, file.nodes, mistakes = append(file.Routes, route), append(file.nodes, n), append(mistakes, wrong...)
	}
	return file, mistakes.Err()
}

// fromText reads what a configuration server has given as JSON text. Anything else is left as it is.
func fromText(n source.Node) source.Node {
	if v, err := value.Decode([]byte(n.Text())); err == nil {
		return n.With(v)
	}
	return n
}

func compileRoute(n source.Node) (r Route, mistakes source.Mistakes) {
	input := fromText(n.At("inputSchema"))
	if err := value.Into(value.Merge(n.Value, map[string]any{"inputSchema": input.Value}), &r); err != nil {
		return r, source.Mistakes{input.Mistake("inputSchema must be an object, or the JSON text of one")}
	}
	if _, err := r.arguments(); err != nil {
		mistakes = append(mistakes, input.KeyMistake("inputSchema: %v", err))
	}
	if strings.HasPrefix(r.Name, OwnPrefix) {
		mistakes = append(mistakes, n.At("name").Mistake("names that start with %s are for the server's own tools", OwnPrefix))
	}
	if limit, err := duration.Parse(r.Timeout); r.Timeout != "" && (err != nil || limit <= 0 || limit > maxTimeout) {
		mistakes = append(mistakes, n.At("timeout").Mistake("timeout must be a duration such as PT10S, of at most five minutes"))
	}
	for _, policy := range r.Authentication {
		r.Secrets = append(r.Secrets, value.Text(value.At(policy, "use")))
	}
	if r.EndpointID != "" {
		r.Endpoint = cmp.Or(r.Endpoint, r.EndpointID)
		return r, append(mistakes, forbid(n, "a tool with an endpointId", "apiType", "targetHost", "serviceId", "envTag", "path", "method", "toolName", "authentication")...)
	}

	mistakes = slices.Concat(mistakes, forbid(n, "a tool without an endpointId", "environment", "secrets"), r.checkTarget(n))
	if r.APIType == "mcp" {
		r.Method = http.MethodPost
		if len(r.pathParams()) > 0 {
			mistakes = append(mistakes, n.At("path").Mistake("the path of an MCP server takes no arguments"))
		}
	} else {
		r.Method = strings.ToUpper(cmp.Or(r.Method, http.MethodGet))
		mistakes = slices.Concat(mistakes, forbid(n, "a tool whose apiType is http", "toolName"), r.checkMapping(n))
	}
	r.Endpoint = cmp.Or(r.Endpoint, r.Path+"@"+strings.ToLower(r.Method))
	return r, mistakes
}

func forbid(n source.Node, what string, fields ...string) (mistakes source.Mistakes) {
	for _, field := range fields {
		if n.At(field).Exists() {
			mistakes = append(mistakes, n.At(field).KeyMistake("%s has no %s", what, field))
		}
	}
	return mistakes
}

func (r *Route) checkTarget(n source.Node) (mistakes source.Mistakes) {
	if r.Path == "" || r.TargetHost == "" && r.ServiceID == "" {
		mistakes = append(mistakes, n.At("name").Mistake("%s needs a path, and a targetHost or a serviceId; or else an endpointId", r.Name))
	}
	if base, err := outbound.ParseURL(r.TargetHost); r.TargetHost != "" && (err != nil || base.User != nil || strings.ContainsAny(r.TargetHost, "?#{}")) {
		mistakes = append(mistakes, n.At("targetHost").Mistake("targetHost must be a URL such as https://api.example.com, with no user, query or {name}"))
	}
	return mistakes
}

func (r *Route) checkMapping(n source.Node) (mistakes source.Mistakes) {
	inPath, mapping := r.pathParams(), n.At("toolMetadata")
	if strings.ContainsAny(placeholder.ReplaceAllString(r.Path, ""), "{}") {
		mistakes = append(mistakes, n.At("path").Mistake("the path has a brace that is not part of a {name}"))
	}
	var listed []string
	for _, name := range mapping.At("pathParams").Items() {
		listed = append(listed, name.Text())
	}
	if slices.Sort(listed); mapping.At("pathParams").Exists() && !slices.Equal(listed, slices.Compact(slices.Sorted(slices.Values(inPath)))) {
		mistakes = append(mistakes, mapping.At("pathParams").KeyMistake("pathParams must be the names that the path has: %q", inPath))
	}
	if r.Mapping.BodyParam != "" && !r.hasBody() {
		mistakes = append(mistakes, mapping.At("bodyParam").KeyMistake("a %s has no body", r.Method))
	}
	if properties := value.Merge(r.InputSchema["properties"], nil); len(properties) > 0 {
		for _, name := range slices.Concat(inPath, r.Mapping.QueryParams, []string{r.Mapping.BodyParam}) {
			if name != "" && properties[name] == nil {
				mistakes = append(mistakes, n.At("inputSchema").KeyMistake("the path or toolMetadata takes the argument %s, which inputSchema does not have", name))
			}
		}
	}
	return mistakes
}
