package gateway

import (
	"cmp"
	"context"
	"net/http"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/rules"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Reply is what a tool gave.
type Reply struct {
	// Status is 200 if zero.
	Status int
	// Body is JSON, or text. Result, in its place, is another MCP server's.
	Body   any
	Result map[string]any
	// IsError says that the tool ran, and that the reply tells why it did not succeed.
	IsError bool
	// Instance is the one that the call started. Handle says that Body only tells how to follow it.
	Instance string
	Handle   bool
}

func (r Reply) filtered(ctx context.Context, admission *rules.Admission) (Reply, error) {
	if r.IsError {
		return Reply{Body: withheldError, IsError: true}, nil
	}
	// The cause is not passed on, since it may quote the result.
	withheld := fail(Denied, problem.Authorization.New("the tool was called, but its result is withheld: the response rules do not allow it, or cannot be applied to it"))
	body, ok := r.filterable()
	if !ok {
		return Reply{}, withheld
	}
	body, err := admission.Respond(ctx, cmp.Or(r.Status, http.StatusOK), body)
	if err != nil {
		return Reply{}, withheld
	}
	return Reply{Body: body}, nil
}

// filterable is the one part of a reply that filters can work on. The other parts of an MCP result are dropped.
func (r Reply) filterable() (any, bool) {
	if r.Result == nil {
		return r.Body, true
	}
	if structured := r.Result["structuredContent"]; structured != nil {
		return structured, true
	}
	if content, _ := r.Result["content"].([]any); len(content) == 1 && value.At(content[0], "type") == "text" {
		return value.At(content[0], "text"), true
	}
	return nil, false
}

func (r Reply) result() map[string]any {
	result := map[string]any{"content": []any{}}
	if r.IsError {
		result["isError"] = true
	}
	if r.Result != nil {
		for _, part := range []string{"content", "structuredContent"} {
			if r.Result[part] != nil {
				result[part] = r.Result[part]
			}
		}
		return result
	}
	body := structured(r.Body)
	result["content"] = []any{map[string]any{"type": "text", "text": value.Text(body)}}
	// A client would hold an error's structured content to the output schema.
	if _, isText := body.(string); !isText && !r.IsError {
		result["structuredContent"] = body
	}
	return result
}

// structured makes an object of all but text, since clients take nothing else as structured content.
func structured(body any) any {
	switch body.(type) {
	case map[string]any, string:
		return body
	case nil:
		return map[string]any{"result": "success"}
	case []any:
		return map[string]any{"items": body}
	}
	return map[string]any{"result": body}
}
