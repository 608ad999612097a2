package jsonrpc_test

import (
	"net/http"
	"testing"

	"github.com/coder/websocket"

	"github.com/light-workflow/light-workflow/internal/oidctest"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/calltest"
	"github.com/light-workflow/light-workflow/tasks/jsonrpc"
)

func TestARefusedHandshakeIsMadeAgainWithANewToken(t *testing.T) {
	t.Parallel()
	idp := oidctest.New(t)
	server := calltest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "Bearer access-token-2" {
			w.WriteHeader(http.StatusUnauthorized)
		} else if socket, err := websocket.Accept(w, r, nil); err == nil {
			defer socket.Close(websocket.StatusNormalClosure, "")
			_, _, _ = socket.Read(r.Context())
			_ = socket.Write(r.Context(), websocket.MessageText, []byte(`{"id": 1, "result": "in"}`))
		}
	})
	newTask := func() tasks.Type { return jsonrpc.New(calltest.Client(t, "rpc.test="+server, "idp.test="+idp.URL)) }
	call := calltest.Call(t, `{"endpoint": {"uri": "wss://rpc.test/"}, "method": "m", "authentication": {`+calltest.OAuth+`}}`)
	calltest.WantOutput(t, newTask(), call, `"in"`)
	idp.Answer(401, `{"error": "invalid_client"}`)
	calltest.WantError(t, newTask(), call, 401, "invalid_client")
}
