package mcp

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"strings"

	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	callTool     = "tools/call"
	getPrompt    = "prompts/get"
	readResource = "resources/read"

	maxPages = 1000
)

// lists name the member of each list method's result that holds the items.
var lists = map[string]string{
	"tools/list":               "tools",
	"prompts/list":             "prompts",
	"resources/list":           "resources",
	"resources/templates/list": "resourceTemplates",
}

// request is a method and its parameters, whichever way the task wrote them.
type request struct {
	method    string
	Name      string         `json:"name"`
	URI       string         `json:"uri"`
	Arguments map[string]any `json:"arguments"`
	Cursor    *string        `json:"cursor"`
	Meta      map[string]any `json:"_meta"`
}

func (with *arguments) request() (*request, error) {
	switch {
	case with.Tool != "":
		return &request{method: callTool, Name: with.Tool, Arguments: with.Arguments}, nil
	case with.Prompt != "":
		return &request{method: getPrompt, Name: with.Prompt, Arguments: with.Arguments}, nil
	case with.Resource != "":
		return &request{method: readResource, URI: with.Resource}, nil
	}
	r := &request{method: with.Method}
	if err := value.Into(with.Parameters, r); err != nil {
		return nil, problem.Validation.New("with.parameters.%v", err)
	}
	switch {
	case r.method == "":
		return nil, problem.Validation.New("the method, tool, resource or prompt of the MCP call is empty")
	case (r.method == callTool || r.method == getPrompt) && r.Name == "":
		return nil, problem.Validation.New("%s needs with.parameters.name", r.method)
	case r.method == readResource && r.URI == "":
		return nil, problem.Validation.New("%s needs with.parameters.uri", r.method)
	case r.method != callTool && r.method != getPrompt && r.method != readResource && lists[r.method] == "":
		return nil, problem.Validation.New("with.method is %q, which is not an MCP method that a workflow can call", r.method)
	}
	return r, nil
}

// send gives the result. For a list it joins all pages, unless the task gave a cursor.
func (r *request) send(ctx context.Context, s *session, route *route) (map[string]any, error) {
	var cursor string
	if r.Cursor != nil {
		cursor = *r.Cursor
	}
	member, items, left := lists[r.method], []any{}, route.client.Limits().ValueBytes
	for range maxPages {
		result, size, err := s.call(ctx, route, r.method, func(ctx context.Context) error { return r.dispatch(ctx, s.ClientSession, cursor) })
		if err != nil || member == "" || r.Cursor != nil {
			return result, err
		}
		if left -= size; left < 0 {
			return nil, route.client.TooLarge(outbound.Describe(route.url))
		}
		page, _ := result[member].([]any)
		items = append(items, page...)
		if cursor, _ = result["nextCursor"].(string); cursor == "" {
			result[member] = items
			return result, nil
		}
	}
	return nil, problem.Limit("%s has more than the limit of %d pages", r.method, maxPages)
}

// dispatch has the SDK make the request. The session catches the result on its way in.
func (r *request) dispatch(ctx context.Context, client *sdk.ClientSession, cursor string) (err error) {
	meta := sdk.Meta(maps.Clone(r.Meta)) // the SDK adds to it
	switch r.method {
	case callTool:
		_, err = client.CallTool(ctx, &sdk.CallToolParams{Meta: meta, Name: r.Name, Arguments: json.RawMessage(value.Encode(r.Arguments))})
	case getPrompt:
		arguments := map[string]string{}
		for name, argument := range r.Arguments {
			if argument != nil {
				arguments[name] = value.Text(argument)
			}
		}
		_, err = client.GetPrompt(ctx, &sdk.GetPromptParams{Meta: meta, Name: r.Name, Arguments: arguments})
	case readResource:
		_, err = client.ReadResource(ctx, &sdk.ReadResourceParams{Meta: meta, URI: r.URI})
	case "tools/list":
		_, err = client.ListTools(ctx, &sdk.ListToolsParams{Meta: meta, Cursor: cursor})
	case "prompts/list":
		_, err = client.ListPrompts(ctx, &sdk.ListPromptsParams{Meta: meta, Cursor: cursor})
	case "resources/list":
		_, err = client.ListResources(ctx, &sdk.ListResourcesParams{Meta: meta, Cursor: cursor})
	default:
		_, err = client.ListResourceTemplates(ctx, &sdk.ListResourceTemplatesParams{Meta: meta, Cursor: cursor})
	}
	return err
}

// check turns a result that is not a success into an error.
func (r *request) check(result map[string]any) error {
	if result["resultType"] == "input_required" {
		return problem.Protocol(nil, result, "%s asks the caller for more input, which a workflow cannot give", cmp.Or(r.Name, r.method))
	}
	if result["isError"] != true {
		return nil
	}
	var texts []string
	content, _ := result["content"].([]any)
	for _, item := range content {
		if text, ok := value.At(item, "text").(string); ok {
			texts = append(texts, text)
		}
	}
	p := problem.Runtime.New("the tool %s failed: %.1000s", r.Name, cmp.Or(strings.Join(texts, " "), "it gave no reason"))
	p.Title, p.Data = "Tool Error", map[string]any{"kind": "tool", "result": result}
	return p
}
