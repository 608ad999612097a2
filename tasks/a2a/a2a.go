// Package a2a is `call: a2a`: one method of an outside agent, in version 0.3 of the protocol, whose
// method names and shapes the standard uses.
package a2a

import (
	"context"
	_ "embed" // for the schema

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/a2acall"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
)

//go:embed schema.json
var schema []byte

// New returns the task type.
func New(client *outbound.Client) tasks.Type { return taskType{client} }

type taskType struct{ client *outbound.Client }

type arguments struct {
	Method    string `json:"method"`
	AgentCard *struct {
		Endpoint httpcall.Endpoint `json:"endpoint"`
	} `json:"agentCard"`
	Server         httpcall.Endpoint `json:"server"`
	Parameters     map[string]any    `json:"parameters"`
	Authentication map[string]any    `json:"authentication"`
}

func (taskType) Spec() tasks.Spec {
	return tasks.Spec{
		Name: "a2a", Schema: schema, Endpoints: []string{"agentCard.endpoint", "server"}, Authentications: []string{"authentication"},
		Prepare: func(with, _ map[string]any) (map[string]any, []tasks.Mistake) {
			if with["agentCard"] == nil && with["server"] == nil {
				return nil, []tasks.Mistake{{Message: "with needs an agentCard or a server"}}
			}
			return nil, nil
		},
	}
}

func (t taskType) Run(ctx context.Context, call *tasks.Call) (tasks.Result, error) {
	result, err := t.run(ctx, call)
	// The standard wants runtime errors here. The status stays, so that `retry` still tells what is transient.
	if p := problem.As(err); p != nil && p.Type == problem.Communication.Type() {
		retyped := *p
		retyped.Type = problem.Runtime.Type()
		return tasks.Result{}, &retyped
	}
	return result, err
}

func (t taskType) run(ctx context.Context, call *tasks.Call) (_ tasks.Result, err error) {
	var with arguments
	if err := httpcall.Arguments(call, &with); err != nil {
		return tasks.Result{}, err
	}
	peer := a2acall.Peer{Client: t.client, Endpoint: with.Server}
	if with.AgentCard != nil {
		if peer, err = a2acall.Discover(ctx, t.client, call, with.AgentCard.Endpoint); err != nil {
			return tasks.Result{}, err
		}
	}
	if peer.V1 {
		return tasks.Result{}, problem.Configuration.New("the agent's card offers only A2A 1.0, and call: a2a speaks 0.3: use call: agent with mode: service, or call: jsonrpc")
	}
	if with.Authentication != nil {
		peer.Endpoint.Authentication = with.Authentication
	}
	if with.Method == "message/stream" || with.Method == "tasks/resubscribe" {
		return stream(ctx, peer, call, with.Method, with.params(call))
	}
	return peer.Call(ctx, call, with.Method, with.params(call))
}

func (with arguments) params(call *tasks.Call) any {
	if message, given := with.Parameters["message"].(map[string]any); given {
		defaults := map[string]any{"kind": "message", "role": "user", "messageId": a2acall.MessageID(call)}
		return value.Merge(with.Parameters, map[string]any{"message": value.Merge(defaults, message)})
	}
	if with.Parameters == nil {
		return nil
	}
	return with.Parameters
}
