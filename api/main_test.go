package api_test

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/internal/pgtest"
	"github.com/light-workflow/light-workflow/internal/value"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

const (
	echoes = "do: [{echo: {set: '${ . }'}}]"
	waits  = "do: [{pause: {wait: PT1H}}]"
)

// outcome is the same whichever transport brought it. body is the result or the problem.
type outcome struct {
	status int
	body   any
}

func (o outcome) String() string { return fmt.Sprintf("%d %s", o.status, value.Encode(o.body)) }

type transport func(t *testing.T, user apitest.User, operation *registry.Operation, params map[string]any) outcome

var transports = map[string]transport{"REST": overREST, "JSON-RPC": overRPC, "WebSocket": overSocket}

func overREST(t *testing.T, user apitest.User, operation *registry.Operation, params map[string]any) outcome {
	route, rest, query := operation.Route, map[string]any{}, url.Values{}
	for name, v := range params {
		if strings.Contains(route, "{"+name+"}") {
			route = strings.Replace(route, "{"+name+"}", url.PathEscape(value.Text(v)), 1)
			continue
		}
		rest[name] = v
		list, ok := v.([]any)
		if !ok {
			list = []any{v}
		}
		for _, item := range list {
			query.Add(name, value.Text(item))
		}
	}
	body := string(value.Encode(rest))
	if strings.HasPrefix(route, http.MethodGet) || strings.HasPrefix(route, http.MethodDelete) {
		route, body = route+"?"+query.Encode(), ""
	}
	reply := user.Send(t, route, body)
	return outcome{reply.Status, reply.At()}
}

func overRPC(t *testing.T, user apitest.User, operation *registry.Operation, params map[string]any) outcome {
	return fromRPC(user.Send(t, "POST /rpc", request(1, operation.Method, params)))
}

func overSocket(t *testing.T, user apitest.User, operation *registry.Operation, params map[string]any) outcome {
	if user.Token == "" {
		reply := user.Send(t, "GET /rpc", "", handshake...)
		return outcome{reply.Status, reply.At()}
	}
	socket := user.Socket(t)
	defer func() { _ = socket.CloseNow() }()
	return fromRPC(socket.Send(t, request(1, operation.Method, params)))
}

var handshake = []string{"Connection", "Upgrade", "Upgrade", "websocket", "Sec-WebSocket-Version", "13", "Sec-WebSocket-Key", "MDEyMzQ1Njc4OWFiY2RlZg=="}

func request(id any, method string, params map[string]any) string {
	return string(value.Encode(map[string]any{"jsonrpc": "2.0", "id": id, "method": method, "params": params}))
}

func fromRPC(reply apitest.Reply) outcome {
	if status, failed := reply.At("error", "data", "status").(int); failed {
		return outcome{status, reply.At("error", "data")}
	}
	if reply.Status != http.StatusOK {
		return outcome{reply.Status, reply.At()}
	}
	return outcome{reply.Status, reply.At("result")}
}

func object(t *testing.T, text string) map[string]any {
	t.Helper()
	v, err := value.Decode([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return v.(map[string]any)
}

func wantProblem(t *testing.T, reply apitest.Reply, status int) {
	t.Helper()
	if reply.Status != status || reply.At("status") != status || reply.At("type") == nil || reply.At("detail") == nil ||
		reply.Header.Get("Content-Type") != "application/problem+json" {
		t.Errorf("want a problem with status %d, got %d %s %.300s", status, reply.Status, reply.Header.Get("Content-Type"), reply.Body)
	}
}
