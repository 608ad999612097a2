package a2a_test

import (
	"fmt"
	"io"
	"net/http"
	"testing"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/a2a"
	"github.com/light-workflow/light-workflow/tasks/internal/calltest"
)

// newType reaches an agent, under two names, that answers with what it was sent.
func newType(t *testing.T) tasks.Type {
	url := calltest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		if card, ok := map[string]string{
			"/home": `{"url": "http://agent.test/rpc"}`,
			"/away": `{"url": "http://agent.test/grpc", "preferredTransport": "GRPC", "additionalInterfaces": [{"transport": "JSONRPC", "url": "http://other.test/rpc"}]}`,
			"/new":  `{"supportedInterfaces": [{"url": "http://agent.test/rpc", "protocolBinding": "JSONRPC", "protocolVersion": "1.0"}]}`,
			"/none": `{}`,
		}[r.URL.Path]; ok {
			fmt.Fprint(w, card)
			return
		}
		body, _ := io.ReadAll(r.Body)
		request, _ := value.Decode(body)
		switch value.At(request, "method") {
		case "message/stream":
			w.Header().Set("Content-Type", "text/event-stream")
			fmt.Fprint(w, ": hello\r\n\r\ndata: {\"id\": 1,\r\ndata: \"result\": {\"n\": 1}}\r\n\r\nid: 2\ndata: {\"id\": 1, \"result\": {\"n\": 2}}\n\n")
		case "tasks/get", "tasks/resubscribe":
			fmt.Fprint(w, `{"jsonrpc": "2.0", "id": 1, "error": {"code": -32001, "message": "Task not found"}}`)
		default:
			result := map[string]any{"message": value.At(request, "params", "message"), "authorization": r.Header.Get("Authorization")}
			fmt.Fprintf(w, `{"jsonrpc": "2.0", "id": 1, "result": %s}`, value.Encode(result))
		}
	})
	return a2a.New(calltest.Client(t, "agent.test="+url, "other.test="+url))
}

func viaCard(t *testing.T, path string) *tasks.Call {
	return calltest.Call(t, `{"method": "message/send", "parameters": {"message": {"parts": []}},
		"agentCard": {"endpoint": {"uri": "http://agent.test`+path+`", "authentication": {"bearer": {"token": "t0ken"}}}}}`)
}

func TestAMessageGoesWhereTheCardSays(t *testing.T) {
	t.Parallel()
	taskType, ids := newType(t), map[any]bool{}
	for path, authorization := range map[string]string{"/home": "Bearer t0ken", "/away": ""} {
		result, err := taskType.Run(t.Context(), viaCard(t, path))
		if err != nil || value.At(result.Output, "authorization") != authorization || value.At(result.Output, "message", "role") != "user" {
			t.Errorf("%s gave %v, %v", path, result.Output, err)
		}
		ids[value.At(result.Output, "message", "messageId")] = true
	}
	if len(ids) != 1 || ids[nil] {
		t.Errorf("one call had the message ids %v", ids)
	}
	calltest.WantError(t, taskType, viaCard(t, "/new"), 400, "only A2A 1.0")
	calltest.WantError(t, taskType, viaCard(t, "/none"), 500, "no JSON-RPC interface")
}

func TestAStreamIsAListAndAFailureARuntimeError(t *testing.T) {
	t.Parallel()
	taskType := newType(t)
	call := func(method string) *tasks.Call {
		return calltest.Call(t, `{"server": {"uri": "http://agent.test/rpc"}, "parameters": {"id": "t1"}, "method": "`+method+`"}`)
	}
	calltest.WantOutput(t, taskType, call("message/stream"), `[{"n": 1}, {"n": 2}]`)
	for _, method := range []string{"tasks/get", "tasks/resubscribe"} {
		if p := calltest.WantError(t, taskType, call(method), 500, "Task not found"); p.Type != problem.Runtime.Type() {
			t.Errorf("%s failed as %s", method, p.Type)
		}
	}
}
