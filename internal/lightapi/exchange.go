package lightapi

import (
	"cmp"
	"context"

	"github.com/light-workflow/light-workflow/internal/datapath"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Exchange is a call and what came of it. As JSON, it is what an expected result's checks look at.
type Exchange struct {
	Input any `json:"input"`
	// Request is the other task type's arguments, without credentials.
	Request map[string]any `json:"request"`
	// Response is {status, headers, body} for HTTP, the reply for JSON-RPC, the message for gRPC, and the result for MCP.
	Response any `json:"response"`
	// Content is what an MCP result holds, parsed if it is JSON.
	Content any            `json:"content,omitempty"`
	Outputs map[string]any `json:"outputs"`
	// Error is set if the service answered with one. Failure says in words why the call did not succeed.
	Error   map[string]any `json:"error,omitempty"`
	Failure string         `json:"failure,omitempty"`

	// Problem is what a workflow is to catch, if anything.
	Problem *problem.Problem `json:"-"`
}

// Read makes an exchange of what the other task type returned. paths are outputs to take besides the document's.
func (c *Call) Read(ctx context.Context, output any, failure error, paths map[string]any) (*Exchange, error) {
	x := &Exchange{Input: c.roots["input"], Request: c.shown, Response: output, Outputs: map[string]any{}}
	switch protocol := c.endpoint.Protocol; {
	case failure != nil:
		x.fail(problem.From(failure), protocol)
	case protocol == "http":
		x.Response = map[string]any{"status": value.At(output, "statusCode"), "headers": value.At(output, "headers"), "body": value.At(output, "content")}
	case protocol == "mcp":
		x.Content = contentOf(output)
	case protocol != "grpc" && value.At(output, "error") != nil:
		c.refused(x)
	}
	paths = value.Merge(value.Merge(c.endpoint.node.At("result", "success", "outputs").Value, c.example.At("result", "success", "outputs").Object()), paths)
	for name, path := range paths {
		found, err := extract(ctx, value.Text(path), x.Response)
		if found == nil && err == nil && c.endpoint.Protocol == "mcp" {
			found, err = extract(ctx, value.Text(path), withTextsParsed(x.Response))
		}
		if err != nil {
			return nil, problem.Configuration.New("the output %s of %s: %v", name, c.endpoint.ID, err)
		}
		x.Outputs[name] = found
	}
	return x, nil
}

// fail recovers the service's answer from a task type's error.
func (x *Exchange) fail(p *problem.Problem, protocol string) {
	x.Problem, x.Failure = p, p.Error()
	switch code := value.At(p.Data, "code"); value.At(p.Data, "kind") {
	case "status":
		body := value.At(p.Data, "body")
		x.Response = map[string]any{"status": p.Status, "body": body}
		x.Error = value.Merge(value.Merge(map[string]any{"code": p.Status}, value.Merge(body, nil)), value.Merge(value.At(body, "error"), nil))
		x.Error["status"] = p.Status
	case "tool":
		x.Response = value.At(p.Data, "result")
		x.Content = contentOf(x.Response)
		x.Error = value.Merge(map[string]any{"message": value.Text(x.Content)}, value.Merge(x.Content, nil))
	case "protocol":
		if code != nil {
			x.Error = map[string]any{"code": code, "message": p.Detail, "data": value.At(p.Data, "data")}
			x.Response = map[string]any{"error": x.Error}
		}
		if code != nil && protocol == "grpc" {
			x.Error["status"] = value.At(p.Data, "data", "status")
		}
	}
}

// refused applies the operation's errorPolicy to a JSON-RPC error.
func (c *Call) refused(x *Exchange) {
	policy := c.endpoint.node.At("errorPolicy")
	x.Error = value.Merge(value.At(x.Response, "error"), nil)
	p := problem.Protocol(x.Error["code"], x.Error["data"], "%s failed with code %.40s: %.1000s",
		c.endpoint.ID, value.Text(x.Error["code"]), value.Text(x.Error["message"]))
	p.Type, x.Failure = cmp.Or(policy.At("errorType").Text(), p.Type), p.Detail
	if policy.At("includeResponse").Value != false {
		p.Data = value.Merge(p.Data, map[string]any{"response": x.Response})
	}
	if policy.At("throw").Value != false {
		x.Problem = p
	}
}

func extract(ctx context.Context, written string, response any) (any, error) {
	path, err := datapath.Parse(written)
	if err != nil {
		return nil, err
	}
	if path.Singular() {
		found, _ := path.Get(response)
		return found, nil
	}
	selected, err := path.Select(ctx, response)
	return append([]any{}, selected...), err
}

// mcpLists are where a tool's result and a resource have their items.
var mcpLists = []string{"content", "contents"}

func contentOf(result any) any {
	if structured := value.At(result, "structuredContent"); structured != nil {
		return structured
	}
	parsed := withTextsParsed(result)
	for _, list := range mcpLists {
		items, _ := parsed[list].([]any)
		for _, item := range items {
			if text := value.At(item, "text"); text != nil {
				return text
			}
		}
	}
	return parsed["messages"]
}

// withTextsParsed lets a path such as $.content[0].text.id reach into a text that is JSON.
func withTextsParsed(result any) map[string]any {
	parsed := value.Merge(result, nil)
	for _, list := range mcpLists {
		items, _ := parsed[list].([]any)
		opened := make([]any, len(items))
		for i, item := range items {
			opened[i] = item
			if v, err := value.Decode([]byte(value.Text(value.At(item, "text")))); err == nil {
				opened[i] = value.Merge(item, map[string]any{"text": v})
			}
		}
		parsed[list] = opened
	}
	return parsed
}

// Checks returns the `assert` that holds an exchange to the example's result, or else to result.success.
func (c *Call) Checks(ctx context.Context, x *Exchange) (map[string]any, error) {
	expected, err := c.endpoint.expectation(c.example, c.environment)
	if err != nil {
		return nil, c.endpoint.problem(err)
	}
	whole := value.From(x)
	scope := roots(value.Merge(whole, c.roots))
	if scope["result"], err = extract(ctx, expected.ResultPath, whole); err != nil {
		return nil, err
	}
	checks, err := expected.Map(scope.expand)
	return map[string]any{"value": whole, "json": checks}, c.endpoint.problem(err)
}
