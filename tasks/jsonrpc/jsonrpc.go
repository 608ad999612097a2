// Package jsonrpc is `call: jsonrpc`: JSON-RPC 2.0 over HTTP or WebSocket.
package jsonrpc

import (
	"context"
	_ "embed" // for the schema

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
	"github.com/light-workflow/light-workflow/tasks/internal/rpccall"
)

//go:embed schema.json
var schema []byte

// New returns the task type.
func New(client *outbound.Client) tasks.Type { return taskType{client} }

type taskType struct{ client *outbound.Client }

type arguments struct {
	rpccall.Arguments
	Endpoint httpcall.Endpoint `json:"endpoint"`
}

func (taskType) Spec() tasks.Spec {
	return tasks.Spec{Name: "jsonrpc", Schema: schema, Endpoints: []string{"endpoint"}, Authentications: []string{"authentication"}}
}

func (t taskType) Run(ctx context.Context, call *tasks.Call) (tasks.Result, error) {
	var with arguments
	if err := httpcall.Arguments(call, &with); err != nil {
		return tasks.Result{}, err
	}
	return rpccall.Send(ctx, t.client, call, with.Endpoint, &with.Arguments)
}
