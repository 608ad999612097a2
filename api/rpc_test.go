package api_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/coder/websocket"
	"github.com/sourcegraph/jsonrpc2"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/value"
)

var (
	_ = guardedRoute("POST /rpc", authenticated, 200, sending("POST /rpc"))
	_ = guardedRoute("GET /rpc", authenticated, 200, func(t *testing.T, _ *world, user apitest.User) outcome {
		response := user.Open(t, "GET /rpc", "", handshake...)
		defer response.Body.Close()
		if response.StatusCode == http.StatusSwitchingProtocols {
			return outcome{status: 200}
		}
		return outcome{status: response.StatusCode}
	})
)

// gist is a reply's id and its error code, or "ok". A batch's are in brackets.
func gist(v any) string {
	if batch, ok := v.([]any); ok {
		var all []string
		for _, reply := range batch {
			all = append(all, gist(reply))
		}
		return "[" + strings.Join(all, ", ") + "]"
	}
	reply, _ := v.(map[string]any)
	id, hasID := reply["id"]
	switch {
	case reply["jsonrpc"] != "2.0" || !hasID || len(reply) != 3:
		return "malformed: " + string(value.Encode(v))
	case reply["result"] != nil:
		return fmt.Sprintf("%s ok", value.Encode(id))
	}
	return fmt.Sprintf("%s %v/%v", value.Encode(id), value.At(reply, "error", "code"), value.At(reply, "error", "data", "status"))
}

func TestTheEnvelope(t *testing.T) {
	t.Parallel()
	ann := apitest.New(t, apitest.Options{}).User("ann")
	socket := ann.Socket(t)
	const whoami, notification = `"jsonrpc":"2.0","method":"auth.whoami"`, `{"jsonrpc":"2.0","method":"no.such"}`
	tooMany := "[" + strings.Repeat(notification+",", 100) + notification + "]"
	for message, want := range map[string]string{
		`{` + whoami + `,"id":0}`:                          `0 ok`,
		`{` + whoami + `,"id":-7}`:                         `-7 ok`,
		`{` + whoami + `,"id":1.5}`:                        `1.5 ok`,
		`{` + whoami + `,"id":null}`:                       `null ok`,
		`{` + whoami + `,"id":"a\u0000"}`:                  `"a\u0000" ok`,
		`{` + whoami + `,"id":98765432109876543210123}`:    `98765432109876543210123 ok`,
		`{` + whoami + `,"id":1,"params":[]}`:              `1 ok`,
		`{` + whoami + `,"id":1,"params":[1]}`:             `1 -32602/422`,
		`{` + whoami + `,"id":1,"params":{"a":1}}`:         `1 -32602/422`,
		`{` + whoami + `,"id":1,"params":"a"}`:             `1 -32600/400`,
		`{` + whoami + `,"id":{}}`:                         `null -32600/400`,
		`{` + whoami + `,"id":1} x`:                        `null -32700/400`,
		`{"jsonrpc":"1.0","method":"x","id":1}`:            `1 -32600/400`,
		`{"jsonrpc":"2.0","method":1}`:                     `null -32600/400`,
		`{"jsonrpc":"2.0","method":"x","id":1}`:            `1 -32601/404`,
		request(1, "token.list", nil):                      `1 403/403`,
		``:                                                 `null -32700/400`,
		`[]`:                                               `null -32600/400`,
		strings.Repeat("[", 20_000):                        `null -32700/400`,
		tooMany:                                            `null -32600/413`,
		`[1,` + notification + `,{` + whoami + `,"id":2}]`: `[null -32600/400, 2 ok]`,
	} {
		for name, reply := range map[string]apitest.Reply{"HTTP": ann.Send(t, "POST /rpc", message), "WebSocket": socket.Send(t, message)} {
			if got := gist(reply.At()); got != want || reply.Status != 200 {
				t.Errorf("%s %.80s: got %d %s, want %s", name, message, reply.Status, got, want)
			}
		}
	}
}

func TestNotificationsAreDoneButNotAnswered(t *testing.T) {
	t.Parallel()
	s := apitest.New(t, apitest.Options{})
	ann, start := s.User("ann"), `{"jsonrpc":"2.0","method":"workflow.start","params":{"name":"`+s.Publish("waits", waits)+`"}}`
	for _, message := range []string{start, "[" + start + "," + start + "]"} {
		if got := ann.Send(t, "POST /rpc", message); got.Status != 204 || got.Body != "" {
			t.Errorf("got %+v", got)
		}
	}
	if got := apitest.Must(t, ann, client.ListInstances, client.ListInstancesParams{}).Items; len(got) != 3 {
		t.Errorf("they started %+v", got)
	}
}

func TestASocketAnswersWhileACallWaits(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	id := waiting(t, w)
	stream := websocket.NetConn(t.Context(), w.users[starter].Socket(t).Conn, websocket.MessageText)
	conn := jsonrpc2.NewConn(t.Context(), jsonrpc2.NewPlainObjectStream(stream), nil, jsonrpc2.SetLogger(silent{}))

	ended, err := conn.DispatchCall(t.Context(), "workflow.getInstance", client.GetInstanceParams{InstanceID: id.InstanceID, Wait: "PT1M"})
	if err != nil {
		t.Fatal(err)
	}
	// More than a socket works on at once: they queue, and none is refused.
	var calls []jsonrpc2.Waiter
	for range 100 {
		call, err := conn.DispatchCall(t.Context(), "auth.whoami", nil)
		if err != nil {
			t.Fatal(err)
		}
		calls = append(calls, call)
	}
	for _, call := range calls {
		if err := call.Wait(t.Context(), nil); err != nil {
			t.Fatal(err)
		}
	}
	if err := conn.Call(t.Context(), "workflow.cancelInstance", id, nil); err != nil {
		t.Fatal(err)
	}
	var instance client.Instance
	if err := ended.Wait(t.Context(), &instance); err != nil || instance.Status != "cancelled" {
		t.Errorf("got %+v, %v", instance, err)
	}
}

type silent struct{}

func (silent) Printf(string, ...any) {}

func TestASocketsRefusals(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	user := w.users[starter]
	wantProblem(t, user.Send(t, "GET /rpc", ""), 426)
	for _, origin := range []string{"https://elsewhere.example", "null", w.URL + "0"} {
		wantProblem(t, user.Send(t, "GET /rpc", "", append([]string{"Origin", origin}, handshake...)...), 403)
	}

	socket := user.Socket(t, "Origin", w.URL)
	whoami := request(1, "auth.whoami", nil)
	before := gist(socket.Send(t, whoami).At())
	apitest.Must(t, w.users[admin], client.RevokeToken, client.RevokeTokenParams{TokenID: user.TokenID})
	if after := gist(socket.Send(t, whoami).At()); before != "1 ok" || after != "1 401/401" {
		t.Errorf("got %s before the revocation, and %s after", before, after)
	}
	if _, _, err := socket.Read(t.Context()); websocket.CloseStatus(err) != websocket.StatusPolicyViolation {
		t.Errorf("the socket ended with %v", err)
	}
}
