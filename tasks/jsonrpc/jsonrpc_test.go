package jsonrpc_test

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/sourcegraph/jsonrpc2"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/calltest"
	"github.com/light-workflow/light-workflow/tasks/jsonrpc"
)

// service answers over both transports, and reports the params of each notification.
func service(t *testing.T) (tasks.Type, <-chan string) {
	notified := make(chan string, 1)
	answer := func(request *jsonrpc2.Request) (any, *jsonrpc2.Error) {
		switch {
		case request.Notif:
			notified <- string(*request.Params)
		case request.Method == "echo":
			return request.Params, nil
		case request.Method == "huge":
			return strings.Repeat("x", calltest.ValueBytes), nil
		}
		return nil, &jsonrpc2.Error{Code: -32001, Message: "no funds", Data: new(json.RawMessage(`{"left":3}`))}
	}
	url := calltest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "Bearer t" {
			http.Error(w, "who?", http.StatusUnauthorized)
			return
		}
		var request jsonrpc2.Request
		if r.Method == http.MethodPost {
			_ = json.NewDecoder(r.Body).Decode(&request)
			if result, failure := answer(&request); !request.Notif {
				response := jsonrpc2.Response{ID: request.ID, Error: failure}
				if failure == nil {
					_ = response.SetResult(result)
				}
				_ = json.NewEncoder(w).Encode(response)
			}
			return
		}
		socket, err := websocket.Accept(w, r, nil)
		if err != nil {
			return
		}
		stream := jsonrpc2.NewPlainObjectStream(websocket.NetConn(r.Context(), socket, websocket.MessageText))
		<-jsonrpc2.NewConn(r.Context(), stream, jsonrpc2.HandlerWithError(
			func(ctx context.Context, conn *jsonrpc2.Conn, request *jsonrpc2.Request) (any, error) {
				if request.Method == "hangUp" {
					return nil, conn.Close()
				}
				_ = conn.Notify(ctx, "progress", nil)
				result, failure := answer(request)
				if failure != nil {
					return nil, failure
				}
				return result, nil
			}), jsonrpc2.SetLogger(silent{})).DisconnectNotify()
	})
	return jsonrpc.New(calltest.Client(t, "rpc.test="+url)), notified
}

type silent struct{}

func (silent) Printf(string, ...any) {}

func TestBothTransports(t *testing.T) {
	t.Parallel()
	for _, scheme := range []string{"https", "wss"} {
		t.Run(scheme, func(t *testing.T) {
			t.Parallel()
			task, notified := service(t)
			endpoint := `"endpoint": {"uri": "` + scheme + `://rpc.test/"}`
			call := func(with string) *tasks.Call {
				return calltest.Call(t, `{`+endpoint+`, "authentication": {"bearer": {"token": "t"}}, `+with+`}`)
			}
			const failure = `{"code": -32001, "message": "no funds", "data": {"left": 3}}`

			calltest.WantOutput(t, task, call(`"method": "echo", "params": [9007199254740993]`), `[9007199254740993]`)
			calltest.WantOutput(t, task, call(`"method": "echo"`), `null`)
			calltest.WantOutput(t, task, call(`"method": "echo", "params": {}, "id": "a", "output": "response"`),
				`{"jsonrpc": "2.0", "id": "a", "result": {}}`)

			calltest.WantOutput(t, task, call(`"method": "log", "params": [1], "notification": true`), `null`)
			if params := <-notified; params != "[1]" {
				t.Errorf("notified of %s", params)
			}

			p := calltest.WantError(t, task, call(`"method": "pay"`), 500, "pay failed with code -32001: no funds")
			calltest.WantJSON(t, p.Data, `{"kind": "protocol", "code": -32001, "data": {"left": 3}}`)
			calltest.WantOutput(t, task, call(`"method": "pay", "errorPolicy": {"throw": false}`), `{"error": `+failure+`}`)
			p = calltest.WantError(t, task, call(`"method": "pay", "errorPolicy": {"errorType": "urn:funds", "includeResponse": true}`), 500, "no funds")
			calltest.WantJSON(t, []any{p.Type, p.Data.(map[string]any)["response"]}, `["urn:funds", {"jsonrpc": "2.0", "id": 1, "error": `+failure+`}]`)

			calltest.WantError(t, task, call(`"method": "huge"`), 413, "limit on one value")
			calltest.WantError(t, task, call(`"method": "echo", "params": 1`), 400, "with.params")
			calltest.WantError(t, task, call(`"method": "echo", "id": -1`), 400, "with.id")
			calltest.WantError(t, task, calltest.Call(t, `{`+endpoint+`, "method": "echo"}`), 401, "answered 401")
			if scheme == "wss" {
				calltest.WantError(t, task, call(`"method": "hangUp"`), 503, "before it had answered")
			}
		})
	}
}

func TestOddResponses(t *testing.T) {
	t.Parallel()
	const failure = `{"jsonrpc": "2.0", "id": null, "error": {"code": -32600, "message": "bad"}}`
	for _, c := range []struct {
		status, wantStatus int
		body, want         string
	}{
		{200, 500, failure, "code -32600"},
		{400, 500, failure, "code -32600"},
		{429, 429, failure, "answered 429"},
		{404, 404, `{"error": {"code": 404}}`, "answered 404"},
		{200, 500, `{"jsonrpc": "2.0", "id": 2, "result": 1}`, "not a JSON-RPC reply with the id 1"},
		{200, 500, `{"jsonrpc": "2.0", "id": [], "result": 1}`, "not a JSON-RPC reply"},
		{200, 500, `{"jsonrpc": "2.0", "id": 1}`, "not a JSON-RPC reply"},
		{204, 500, ``, "not a JSON-RPC reply"},
		{200, 500, `<html>`, "not valid JSON"},
	} {
		task := jsonrpc.New(calltest.Client(t, "rpc.test="+calltest.Serve(t, func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(c.status)
			_, _ = io.WriteString(w, c.body)
		})))
		calltest.WantError(t, task, calltest.Call(t, `{"endpoint": {"uri": "http://rpc.test"}, "method": "m"}`), c.wantStatus, c.want)
	}
}

func TestSilentWebSocketTimesOut(t *testing.T) {
	t.Parallel()
	url := calltest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		socket, err := websocket.Accept(w, r, nil)
		for err == nil {
			_, _, err = socket.Read(r.Context())
		}
	})
	call := calltest.Call(t, `{"endpoint": {"uri": "ws`+strings.TrimPrefix(url, "http")+`"}, "method": "m"}`)
	calltest.WantError(t, jsonrpc.New(calltest.Client(t)), call, 403, "egress policy")

	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if _, err := jsonrpc.New(calltest.Client(t, "rpc.test="+url)).Run(ctx, call); !problem.HasStatus(err, 408) {
		t.Errorf("got %v", err)
	}
}
