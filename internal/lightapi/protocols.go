package lightapi

import (
	"cmp"
	"errors"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/light-workflow/light-workflow/internal/value"
)

// unsupported refuses what the format allows and no task type does.
func (e *Endpoint) unsupported() error {
	described, _ := e.source()
	transport := first(e.node.At("transport"), described.At("transport"))
	overRPC := e.Protocol == "jsonrpc" || e.Protocol == "openrpc"
	if name := transport.Text(); name == "stdio" || name == "sse" || name == "websocket" && !overRPC {
		return wrong(transport, "%s over %s is not supported", e.Protocol, transport.Text())
	}
	return nil
}

// callType is the task type that calls the endpoint.
func (e *Endpoint) callType() string {
	if e.Protocol == "http" && (!e.node.At("method").Exists() || !e.node.At("endpoint").Exists()) {
		return "openapi"
	}
	return e.Protocol
}

// arguments writes a message as the `with` of a task type.
func (e *Endpoint) arguments(m message) (callType string, with map[string]any, err error) {
	callType = e.callType()
	fromDocument := callType == "openapi" || callType == "openrpc"
	if m.address == "" && !fromDocument {
		return "", nil, errors.New("it has no endpoint, and its source has no server")
	}
	if m.payload == nil && e.Protocol != "http" {
		m.payload = m.unplaced
	}
	switch callType {
	case "http":
		with = e.overHTTP(m)
	case "openapi":
		with = e.overOpenAPI(m)
	case "jsonrpc", "openrpc":
		with = e.overRPC(m)
	case "grpc":
		with, err = e.overGRPC(m)
	case "mcp":
		with = e.overMCP(m)
	}
	return callType, compact(with), err
}

func (e *Endpoint) overHTTP(m message) map[string]any {
	method := e.node.At("method").Text()
	if slices.Contains([]string{"GET", "HEAD", "DELETE", "OPTIONS", "TRACE"}, method) {
		m.query = value.Merge(m.unplaced, m.query)
	} else if m.payload == nil {
		m.payload = m.unplaced
	}
	return map[string]any{
		"method": method, "endpoint": m.endpoint(withQuery(m.address, m.query)), "headers": m.headers, "body": m.payload, "output": "response",
	}
}

func (e *Endpoint) overOpenAPI(m message) map[string]any {
	parameters := value.Merge(value.Merge(m.unplaced, m.path), m.query)
	if m.payload != nil {
		parameters["body"] = m.payload
	}
	return map[string]any{
		"document": m.source(), "operationId": e.node.At("operationId").Text(), "server": m.endpoint(m.address),
		"parameters": parameters, "headers": m.headers, "output": "response",
	}
}

func (e *Endpoint) overRPC(m message) map[string]any {
	described, _ := e.source()
	if first(e.node.At("transport"), described.At("transport")).Text() == "websocket" && strings.HasPrefix(m.address, "http") {
		m.address = "ws" + strings.TrimPrefix(m.address, "http")
	}
	with := map[string]any{
		"method": e.node.At("method").Text(), "params": m.payload, "id": m.id, "notification": e.node.At("notification").Value,
		"headers": m.headers, "output": "response", "errorPolicy": map[string]any{"throw": false},
	}
	if e.Protocol == "jsonrpc" {
		with["endpoint"] = m.endpoint(withQuery(m.address, m.query))
	} else {
		with["document"], with["server"] = m.source(), m.endpoint(cmp.Or(m.address, e.node.At("server").Text()))
	}
	return with
}

func (e *Endpoint) overGRPC(m message) (map[string]any, error) {
	if !strings.Contains(m.address, "://") {
		m.address = "//" + m.address
	}
	target, err := url.Parse(m.address)
	if err != nil || target.RawQuery != "" {
		return nil, errors.New("a gRPC endpoint is host:port, and takes no query")
	}
	service := map[string]any{"name": e.node.At("service").Text(), "host": target.Hostname(), "authentication": m.policy}
	if port, err := strconv.Atoi(target.Port()); err == nil {
		service["port"] = port
	}
	if m.tls || target.Scheme == "https" || target.Scheme == "grpcs" {
		service["tls"] = true
	}
	with := map[string]any{"service": compact(service), "method": e.node.At("method").Text(), "arguments": m.payload, "metadata": m.headers}
	if described, _ := e.source(); described.At("type").Text() == "protobuf" {
		with["proto"] = m.source()
	}
	return with, nil
}

func (e *Endpoint) overMCP(m message) map[string]any {
	with := map[string]any{"server": compact(map[string]any{"endpoint": m.endpoint(withQuery(m.address, m.query)), "headers": m.headers})}
	if kind := e.node.At("kind").Text(); kind == "resource" {
		with[kind] = m.resource
	} else {
		with[kind], with["arguments"] = e.node.At("name").Text(), m.payload
	}
	return with
}

func (m message) endpoint(uri string) map[string]any {
	return compact(map[string]any{"uri": uri, "authentication": m.policy})
}

func (m message) source() map[string]any {
	return map[string]any{"endpoint": map[string]any{"uri": m.document}}
}

// compact drops the arguments that say nothing. An empty body or params does say something.
func compact(with map[string]any) map[string]any {
	maps.DeleteFunc(with, func(name string, v any) bool {
		members, isObject := v.(map[string]any)
		return v == nil || isObject && len(members) == 0 && !slices.Contains(payloadFields, name)
	})
	return with
}

// withQuery adds parameters to a URL. A list repeats its name, and null leaves it out.
func withQuery(uri string, query map[string]any) string {
	for _, name := range value.Keys(query) {
		items, isList := query[name].([]any)
		if !isList {
			items = []any{query[name]}
		}
		var pairs strings.Builder
		for _, item := range items {
			if item != nil {
				pairs.WriteString("&" + escape(name) + "=" + escape(value.Text(item)))
			}
		}
		if added := pairs.String(); added != "" && !strings.Contains(uri, "?") {
			uri += "?" + added[1:]
		} else {
			uri += added
		}
	}
	return uri
}
