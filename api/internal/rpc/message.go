// Package rpc serves operations as JSON-RPC 2.0, over HTTP and WebSocket.
//
// Both share this envelope. sourcegraph/jsonrpc2's would drop a socket at a batch or a parse error,
// and cannot echo a null, negative or large id.
package rpc

import (
	"context"
	"math/big"
	"net/http"

	"github.com/sourcegraph/jsonrpc2"

	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	maxBatch = 100
	// maxBatchReply is the size of reply from which the rest of a batch is refused.
	maxBatchReply = 64 << 20
)

// Server answers JSON-RPC messages.
type Server struct {
	Registry *registry.Registry
	// MaxMessage bounds a request's body and a socket's message, in bytes.
	MaxMessage int
}

// exchange is one message on its way to a reply.
type exchange struct {
	registry *registry.Registry
	who      identity.Principal
	header   http.Header
	// refusal, once set, answers each call in place of its operation.
	refusal *problem.Problem
}

// answer returns the reply to a message, or nil if it held only notifications.
func (x *exchange) answer(ctx context.Context, message []byte) []byte {
	v, err := value.Decode(message)
	if err != nil {
		return failure(nil, jsonrpc2.CodeParseError, problem.Refuse(http.StatusBadRequest, "the message is not JSON: %v", err))
	}
	if batch, ok := v.([]any); ok {
		return x.batch(ctx, batch)
	}
	return x.call(ctx, v)
}

// batch performs the calls in order, so one can rely on those before it.
func (x *exchange) batch(ctx context.Context, calls []any) []byte {
	switch {
	case len(calls) == 0:
		return malformed(nil, "the batch is empty")
	case len(calls) > maxBatch:
		return failure(nil, jsonrpc2.CodeInvalidRequest,
			problem.Refuse(http.StatusRequestEntityTooLarge, "the batch has %d calls, and the limit is %d", len(calls), maxBatch))
	case len(calls) > 1 && x.header.Get("Idempotency-Key") != "":
		return malformed(nil, "an Idempotency-Key header would make all of a batch's starts one: give each its own idempotencyKey")
	}
	var replies []byte
	for _, call := range calls {
		if len(replies) > maxBatchReply {
			x.refusal = problem.Refuse(http.StatusRequestEntityTooLarge,
				"this call was not made, since the batch's reply is past the limit of %d bytes: send it again", maxBatchReply)
		}
		if reply := x.call(ctx, call); reply != nil {
			replies = append(append(replies, ','), reply...)
		}
	}
	if replies == nil {
		return nil
	}
	replies[0] = '['
	return append(replies, ']')
}

func (x *exchange) call(ctx context.Context, v any) []byte {
	request, _ := v.(map[string]any)
	id, wantsReply := request["id"]
	switch id.(type) {
	case nil, string, int, *big.Int, float64:
	default:
		return malformed(nil, "id must be a string, a number or null")
	}
	method, hasMethod := request["method"].(string)
	if request["jsonrpc"] != "2.0" || !hasMethod {
		return malformed(id, `a request must be an object with "jsonrpc": "2.0" and a method`)
	}
	switch request["params"].(type) {
	case nil, map[string]any, []any:
	default:
		return malformed(id, "params must be an object")
	}
	if reply := x.perform(ctx, id, method, request["params"]); wantsReply {
		return reply
	}
	return nil
}

func (x *exchange) perform(ctx context.Context, id any, method string, given any) []byte {
	operation := x.registry.Operations[method]
	switch list, _ := given.([]any); {
	case x.refusal != nil:
		return refused(id, x.refusal)
	case operation == nil:
		return failure(id, jsonrpc2.CodeMethodNotFound, problem.NotFound("there is no method %.100q: /openapi.json lists them", method))
	case len(list) > 0:
		return refused(id, problem.Invalid("params must be given by name, in an object"))
	}
	params, ok := given.(map[string]any)
	if !ok {
		params = map[string]any{}
	}
	operation.TakeHeaders(params, x.header)
	result, err := operation.Invoke(ctx, x.who, params)
	if err != nil {
		return refused(id, problem.As(err))
	}
	return reply(id, "result", result)
}

// refused takes the problem's status for a code where JSON-RPC has none of its own.
func refused(id any, p *problem.Problem) []byte {
	switch p.Status {
	case http.StatusUnprocessableEntity:
		return failure(id, jsonrpc2.CodeInvalidParams, p)
	case http.StatusInternalServerError:
		return failure(id, jsonrpc2.CodeInternalError, p)
	}
	return failure(id, p.Status, p)
}

func malformed(id any, detail string) []byte {
	return failure(id, jsonrpc2.CodeInvalidRequest, problem.Refuse(http.StatusBadRequest, "%s", detail))
}

func failure(id any, code int, p *problem.Problem) []byte {
	return reply(id, "error", value.Encode(map[string]any{"code": code, "message": value.From(p.Error()), "data": value.From(p)}))
}

func reply(id any, member string, text []byte) []byte {
	out := append(make([]byte, 0, len(text)+64), `{"jsonrpc":"2.0","id":`...)
	out = append(value.Append(out, id), ',')
	out = append(value.AppendString(out, member), ':')
	return append(append(out, text...), '}')
}
