// Package rpccall makes the JSON-RPC 2.0 calls of `call: jsonrpc` and `call: openrpc`.
package rpccall

import (
	"context"
	"encoding/json"
	"net/http"
	"strings"

	"github.com/sourcegraph/jsonrpc2"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
)

// Arguments are the part of `with` that both types have.
type Arguments struct {
	Method         string         `json:"method"`
	Params         any            `json:"params"`
	ID             any            `json:"id"`
	Notification   bool           `json:"notification"`
	Headers        map[string]any `json:"headers"`
	Authentication map[string]any `json:"authentication"`
	Output         string         `json:"output"`
	ErrorPolicy    struct {
		Throw           *bool  `json:"throw"`
		ErrorType       string `json:"errorType"`
		IncludeResponse bool   `json:"includeResponse"`
	} `json:"errorPolicy"`
}

// exchange is one request on its way.
type exchange struct {
	client  *outbound.Client
	session *outbound.Session
	request *jsonrpc2.Request
	post    outbound.Request
}

// Send makes the call, over HTTP or WebSocket as the endpoint's scheme says.
func Send(ctx context.Context, client *outbound.Client, call *tasks.Call, endpoint httpcall.Endpoint, with *Arguments) (_ tasks.Result, err error) {
	ctx, cancel := outbound.WithTimeLimit(ctx)
	defer cancel()

	e := exchange{client: client, post: outbound.Request{Method: http.MethodPost}}
	send, uri := e.overHTTP, endpoint.URI
	if strings.HasPrefix(uri, "ws://") || strings.HasPrefix(uri, "wss://") {
		send, uri = e.overWebSocket, "http"+strings.TrimPrefix(uri, "ws")
	}
	if e.request, err = with.request(); err != nil {
		return tasks.Result{}, err
	}
	if e.post.Body, err = json.Marshal(e.request); err != nil {
		return tasks.Result{}, err
	}
	if e.post.URL, err = outbound.ParseURL(uri); err != nil {
		return tasks.Result{}, err
	}
	if e.post.Header, err = httpcall.Header(with.Headers); err != nil {
		return tasks.Result{}, err
	}
	if e.session, err = client.Open(ctx, httpcall.Caller(call, with.Authentication, endpoint.Authentication), e.post.URL); err != nil {
		return tasks.Result{}, err
	}
	reply, err := send(ctx)
	if err != nil {
		return tasks.Result{}, err
	}
	output, err := with.output(reply)
	return tasks.Result{Output: output, Scheme: e.session.Scheme()}, err
}

func (with *Arguments) request() (*jsonrpc2.Request, error) {
	if with.Method == "" {
		return nil, problem.Validation.New("with.method is empty")
	}
	if with.Output != "" && with.Output != "result" && with.Output != "response" {
		return nil, problem.Validation.New("with.output must be result or response, but is %q", with.Output)
	}
	request := &jsonrpc2.Request{Method: with.Method, Notif: with.Notification, ID: jsonrpc2.ID{Num: 1}}
	if text, ok := with.ID.(string); ok {
		request.ID = jsonrpc2.ID{Str: text, IsString: true}
	} else if number, ok := with.ID.(int); ok && number >= 0 {
		request.ID.Num = uint64(number)
	} else if with.ID != nil {
		return nil, problem.Validation.New("with.id must be a string, or a whole number that is not negative")
	}
	switch with.Params.(type) {
	case nil:
	case map[string]any, []any:
		request.Params = new(json.RawMessage(value.Encode(with.Params)))
	default:
		return nil, problem.Validation.New("with.params must be an object or an array, but its type is %s", value.TypeName(with.Params))
	}
	return request, nil
}

// output applies the error policy to a reply, which is nil for a notification.
func (with *Arguments) output(reply map[string]any) (any, error) {
	failure, policy := reply["error"], with.ErrorPolicy
	switch {
	case reply == nil:
		return nil, nil
	case failure != nil && (policy.Throw == nil || *policy.Throw):
		p := Problem(with.Method, failure)
		if policy.ErrorType != "" {
			p.Type = policy.ErrorType
		}
		if policy.IncludeResponse {
			p.Data = value.Merge(p.Data, map[string]any{"response": reply})
		}
		return nil, p
	case with.Output == "response":
		return reply, nil
	case failure != nil:
		return map[string]any{"error": failure}, nil
	}
	return reply["result"], nil
}

// Problem is the error for the `error` member of a reply.
func Problem(method string, failure any) *problem.Problem {
	code, message := value.At(failure, "code"), value.At(failure, "message")
	if code == nil && message == nil {
		return problem.Protocol(nil, failure, "%s failed: %.1000s", method, value.Text(failure))
	}
	return problem.Protocol(code, value.At(failure, "data"), "%s failed with code %.40s: %.1000s", method, value.Text(code), value.Text(message))
}

// answers reports whether a message is the reply to the request.
func (e *exchange) answers(message map[string]any) bool {
	_, hasResult := message["result"]
	if message["error"] == nil && !hasResult {
		return false
	}
	if message["id"] == nil { // a service that could not read the request does not know its id
		return message["error"] != nil
	}
	if e.request.ID.IsString {
		return message["id"] == e.request.ID.Str
	}
	return message["id"] == int(e.request.ID.Num)
}
