package rpccall

import (
	"context"
	"errors"
	"io"
	"net/http"

	"github.com/coder/websocket"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// overWebSocket opens a connection for this one call, so that no state on it outlives the task.
func (e *exchange) overWebSocket(ctx context.Context) (map[string]any, error) {
	conn, err := e.dial(ctx)
	if err != nil {
		return nil, err
	}
	// Closing waits for the service to agree, for up to five seconds. The task need not.
	defer func() { go conn.Close(websocket.StatusNormalClosure, "") }()
	conn.SetReadLimit(int64(e.client.Limits().ValueBytes))

	if err := conn.Write(ctx, websocket.MessageText, e.post.Body); err != nil {
		return nil, outbound.Classify(ctx, err, e.post.URL)
	}
	for !e.request.Notif {
		_, text, err := conn.Read(ctx)
		if errors.Is(err, websocket.ErrMessageTooBig) {
			return nil, e.client.TooLarge(outbound.Describe(e.post.URL))
		}
		if code := websocket.CloseStatus(err); code >= 0 {
			return nil, problem.Connection("%s closed the WebSocket with status %d before it had answered", outbound.Describe(e.post.URL), code)
		}
		if err != nil {
			return nil, outbound.Classify(ctx, err, e.post.URL)
		}
		content, err := value.Decode(text)
		if err != nil {
			return nil, problem.Protocol(nil, nil, "a message from %s is not valid JSON: %v", outbound.Describe(e.post.URL), err)
		}
		if message, _ := content.(map[string]any); e.answers(message) {
			return message, nil
		}
	}
	return nil, nil
}

func (e *exchange) dial(ctx context.Context) (*websocket.Conn, error) {
	//nolint:bodyclose // the library closes it
	conn, response, err := websocket.Dial(ctx, e.post.URL.String(), &websocket.DialOptions{HTTPClient: e.session.HTTPClient(), HTTPHeader: e.post.Header})
	switch {
	case err == nil:
		return conn, nil
	case response == nil:
		return nil, outbound.Classify(ctx, err, e.post.URL)
	case response.StatusCode < http.StatusMultipleChoices:
		return nil, problem.Protocol(nil, nil, "%s did not open a WebSocket", outbound.Describe(e.post.URL))
	}
	body, _ := io.ReadAll(response.Body) // the library has it in memory
	refusal := outbound.Response{Status: response.StatusCode, Header: response.Header, Body: body, Request: response.Request}
	return nil, refusal.Problem()
}
