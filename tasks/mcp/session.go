package mcp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks/internal/rpccall"
)

// session is an initialized connection to a server. It serves one task at a time.
type session struct {
	*sdk.ClientSession
	// version is the protocol version that was agreed on.
	version atomic.Pointer[string]
	current atomic.Pointer[exchange]
}

// exchange is one use of a session, with what the SDK's own results and errors leave out.
type exchange struct {
	route  *route
	method string // empty for the handshake
	stop   context.CancelCauseFunc

	id      atomic.Pointer[jsonrpc.ID]
	reply   atomic.Pointer[jsonrpc.Response]
	refusal atomic.Pointer[outbound.Response]
	failure atomic.Pointer[error]
}

func (s *session) begin(ctx context.Context, route *route, method string) (context.Context, *exchange) {
	e := &exchange{route: route, method: method}
	ctx, e.stop = context.WithCancelCause(ctx)
	s.current.Store(e)
	return ctx, e
}

func connect(ctx context.Context, route *route) (_ *session, err error) {
	s := &session{}
	ctx, e := s.begin(ctx, route, "")
	defer e.stop(nil)
	client := sdk.NewClient(&sdk.Implementation{Name: route.key.clientName, Version: route.key.clientVersion}, &sdk.ClientOptions{
		Capabilities:   &sdk.ClientCapabilities{}, // a workflow has no roots, model or user to offer
		MultiRoundTrip: &sdk.MultiRoundTripOptions{Disabled: true},
	})
	if s.ClientSession, err = client.Connect(ctx, transport{s}, &sdk.ClientSessionOptions{ProtocolVersion: route.key.version}); err != nil {
		return nil, e.classify(ctx, err)
	}
	return s, nil
}

// call returns the result of the one request that dispatch makes, and its size.
func (s *session) call(ctx context.Context, route *route, method string, dispatch func(context.Context) error) (map[string]any, int, error) {
	ctx, e := s.begin(ctx, route, method)
	defer e.stop(nil)
	err := dispatch(ctx)
	reply := e.reply.Load()
	if err != nil || reply == nil {
		return nil, 0, e.classify(ctx, err)
	}
	decoded, _ := value.Decode(reply.Result)
	result, ok := decoded.(map[string]any)
	if !ok {
		return nil, 0, problem.Protocol(nil, nil, "the result of %s from %s is not a JSON object", method, outbound.Describe(route.url))
	}
	return result, len(reply.Result), nil
}

// healthy reports whether the last request got a reply.
func (s *session) healthy() bool {
	reply := s.current.Load().reply.Load()
	return reply != nil && (reply.Error == nil || wireError(reply.Error) != nil)
}

// forgotten reports whether the server turned the last request down, without acting on it, for not
// knowing the session. The protocol says 404 for that; many servers say 400.
func (s *session) forgotten() bool {
	refusal := s.current.Load().refusal.Load()
	return refusal != nil && refusal.Request.Method == http.MethodPost && s.ID() != "" &&
		(refusal.Status == http.StatusNotFound || refusal.Status == http.StatusBadRequest)
}

// wireError returns err if the server sent it, and not the SDK.
func wireError(err error) *jsonrpc.Error {
	sent, _ := errors.AsType[*jsonrpc.Error](err)
	return sent
}

func (e *exchange) classify(ctx context.Context, err error) error {
	from := e.route.url
	if p := problem.As(context.Cause(ctx)); p != nil && p.IsLimit() {
		return p
	}
	if ctx.Err() != nil {
		return outbound.Classify(ctx, ctx.Err(), from)
	}
	if refusal := e.refusal.Load(); refusal != nil {
		if reply := rpccall.ErrorReply(refusal); reply != nil {
			return e.serverError(reply["error"])
		}
		return refusal.Problem()
	}
	if failure := e.failure.Load(); failure != nil {
		return outbound.Classify(ctx, *failure, from)
	}
	if reply := e.reply.Load(); reply != nil && reply.Error != nil {
		sent := wireError(reply.Error)
		if sent == nil {
			return problem.Connection("%s hung up before it had answered", outbound.Describe(from))
		}
		data, _ := value.Decode(sent.Data)
		return e.serverError(map[string]any{"code": int(sent.Code), "message": strings.ToValidUTF8(sent.Message, "\uFFFD"), "data": data})
	}
	return problem.Protocol(nil, nil, "%s does not answer as an MCP server does: %.300s", outbound.Describe(from), fmt.Sprint(err))
}

// serverError has the type that the standard gives a failed MCP call.
func (e *exchange) serverError(failure any) error {
	p := rpccall.Problem(cmp.Or(e.method, "initialize"), failure)
	p.Type = problem.Runtime.Type()
	return p
}
