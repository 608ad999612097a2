package rpc

import (
	"context"
	"encoding/json"
	"log/slog"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/internal/identity"
)

// FuzzEnvelope wants every reply to be JSON-RPC 2.0, and none to tell of a failure of the server.
func FuzzEnvelope(f *testing.F) {
	for _, seed := range []string{
		``, `[]`, `[1,null,{}]`, `{"jsonrpc":"2.0","method":"workflow.start","params":{"name":"a"}}`,
		`{"jsonrpc":"2.0","id":-1e3,"method":"workflow.start","params":{"name":"a.b","input":[1.5,{"\u0000":"\ud800"}],"answers":{"a":1}}}`,
		`[{"jsonrpc":"2.0","id":18446744073709551617,"method":"x","params":[1]},{"jsonrpc":"2.0","id":null,"method":"workflow.start"}]`,
	} {
		f.Add([]byte(seed))
	}
	r := registry.New(slog.New(slog.DiscardHandler), func(error) bool { return false })
	registry.Handle(r, client.Start, registry.Members, func(_ context.Context, _ identity.Principal, p client.StartParams) (client.Instance, error) {
		return client.Instance{Name: p.Name, Input: p.Input}, nil
	})
	f.Fuzz(func(t *testing.T, message []byte) {
		x := exchange{registry: r, who: identity.Principal{Tenant: "tenant", User: "user"}}
		text := x.answer(t.Context(), message)
		if text == nil {
			return
		}
		if text[0] != '[' {
			text = append(append([]byte{'['}, text...), ']')
		}
		var replies []struct {
			JSONRPC    string
			ID, Result json.RawMessage
			Error      *struct{ Code int }
		}
		if err := json.Unmarshal(text, &replies); err != nil {
			t.Fatalf("%v: %s", err, text)
		}
		for _, reply := range replies {
			if reply.JSONRPC != "2.0" || reply.ID == nil || (reply.Result == nil) == (reply.Error == nil) || reply.Error != nil && reply.Error.Code == -32603 {
				t.Errorf("got %s", text)
			}
		}
	})
}
