package main

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"

	sdk "github.com/modelcontextprotocol/go-sdk/mcp"
	"github.com/rogpeppe/go-internal/testscript"
)

// serveMCP gives a script an MCP server at $MCP, whose one tool knows one pet.
func serveMCP(env *testscript.Env) {
	type pet struct {
		Name string `json:"name"`
	}
	server := sdk.NewServer(&sdk.Implementation{Name: "pets", Version: "1"}, nil)
	sdk.AddTool(server, &sdk.Tool{Name: "find", Annotations: &sdk.ToolAnnotations{ReadOnlyHint: true}},
		func(_ context.Context, _ *sdk.CallToolRequest, wanted pet) (*sdk.CallToolResult, pet, error) {
			if wanted.Name != "Rex" {
				return nil, pet{}, errors.New("there is no such pet")
			}
			return nil, wanted, nil
		})
	listening := httptest.NewServer(sdk.NewStreamableHTTPHandler(func(*http.Request) *sdk.Server { return server }, &sdk.StreamableHTTPOptions{Stateless: true}))
	env.Defer(listening.Close)
	env.Setenv("MCP", listening.URL)
}
