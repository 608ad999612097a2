package mcp

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
)

const versionHeader = "Mcp-Protocol-Version"

// transport stands on both sides of the SDK's streamable HTTP: above it, to see messages as the
// server wrote them, and below it, to send each request as the task that is using the session.
type transport struct{ *session }

func (t transport) Connect(ctx context.Context) (sdk.Connection, error) {
	route := t.current.Load().route
	if route.process != nil {
		return t.connectStdio(ctx, route)
	}
	streamable := sdk.StreamableClientTransport{
		Endpoint:             route.url.String(),
		HTTPClient:           &http.Client{Transport: t},
		DisableStandaloneSSE: true,
		MaxEventSize:         2 * route.client.Limits().ValueBytes, // so that our own limit is the one that is reported
	}
	conn, err := streamable.Connect(ctx)
	return connection{conn, t.session}, err
}

type connection struct {
	sdk.Connection
	session *session
}

// ownRequest marks the context of the exchange's own request, apart from notifications and replies to the server.
type ownRequest struct{}

func (c connection) Write(ctx context.Context, message jsonrpc.Message) error {
	if request, ok := message.(*jsonrpc.Request); ok && request.IsCall() {
		e := c.session.current.Load()
		e.id.Store(&request.ID)
		e.reply.Store(nil) // a handshake may try a second way
		e.refusal.Store(nil)
		e.failure.Store(nil)
		ctx = context.WithValue(ctx, ownRequest{}, true)
	}
	return c.Connection.Write(ctx, message)
}

// Read keeps the reply to a task's request, and gives the SDK an empty one. The SDK would round large
// integers, drop what it does not know, and answer later requests from a cache.
func (c connection) Read(ctx context.Context) (jsonrpc.Message, error) {
	message, err := c.Connection.Read(ctx)
	reply, isReply := message.(*jsonrpc.Response)
	e := c.session.current.Load()
	if id := e.id.Load(); !isReply || id == nil || *id != reply.ID {
		return message, err
	}
	e.reply.Store(reply)
	if e.method != "" {
		return &jsonrpc.Response{ID: reply.ID, Result: json.RawMessage("{}"), Error: reply.Error}, nil
	}
	var agreed struct {
		Version string `json:"protocolVersion"`
	}
	if json.Unmarshal(reply.Result, &agreed) == nil && agreed.Version != "" {
		c.session.version.Store(&agreed.Version)
	}
	return reply, nil
}

var errRefused = errors.New("the server refused the request")

func (t transport) RoundTrip(request *http.Request) (*http.Response, error) {
	e := t.current.Load()
	request = request.Clone(request.Context())
	for name, values := range e.route.header {
		if request.Header[name] == nil {
			request.Header[name] = values
		}
	}
	if version := t.version.Load(); version != nil && request.Header[versionHeader] == nil {
		request.Header.Set(versionHeader, *version)
	}
	own := request.Context().Value(ownRequest{}) != nil
	if own && e.method == callTool && e.route.idempotencyKey != "" && request.Header["Idempotency-Key"] == nil {
		request.Header.Set("Idempotency-Key", outbound.HeaderText(e.route.idempotencyKey))
	}
	response, err := e.route.outbound.HTTPClient().Do(request) //nolint:gosec // this client dials under the egress policy
	if err != nil {
		e.failure.Store(&err)
		return nil, err
	}
	if response.StatusCode >= http.StatusMultipleChoices {
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body) // the status matters more than the end of its explanation
		if own || e.method == "" && request.Method == http.MethodPost {
			e.refusal.Store(&outbound.Response{Status: response.StatusCode, Header: response.Header, Body: body, Request: response.Request})
		}
		return nil, errRefused
	}
	response.Body = watchedBody{response.Body, e}
	return response, nil
}

type watchedBody struct {
	io.ReadCloser
	exchange *exchange
}

func (b watchedBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		b.exchange.failure.Store(&err)
		if p := problem.As(err); p != nil {
			b.exchange.stop(p) // or the SDK would resume the stream, and pass the limit again
		}
	}
	return n, err
}
