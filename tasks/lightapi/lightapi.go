// Package lightapi is `call: lightapi`. It looks an endpoint up, and has another task type call it.
package lightapi

import (
	"context"
	_ "embed" // for the schema

	"github.com/light-workflow/light-workflow/internal/lightapi"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
	"github.com/light-workflow/light-workflow/tasks/internal/rulecall"
)

//go:embed schema.json
var schema []byte

// New returns the task type. others are those that speak the protocols, and assert.
func New(catalog *lightapi.Catalog, others []tasks.Type) tasks.Type {
	t := taskType{catalog, map[string]tasks.Type{}}
	for _, other := range others {
		t.others[other.Spec().Name] = other
	}
	return t
}

type taskType struct {
	catalog *lightapi.Catalog
	others  map[string]tasks.Type
}

type arguments struct {
	EndpointID  string         `json:"endpointId"`
	Input       any            `json:"input"`
	Example     string         `json:"example"`
	Environment string         `json:"environment"`
	Verify      bool           `json:"verify"`
	Outputs     map[string]any `json:"outputs"`
	Output      string         `json:"output"`
}

func (taskType) Spec() tasks.Spec {
	return tasks.Spec{Name: "lightapi", Schema: schema, Verbatim: []string{"outputs"}}
}

func (t taskType) Run(ctx context.Context, call *tasks.Call) (tasks.Result, error) {
	var with arguments
	if err := httpcall.Arguments(call, &with); err != nil {
		return tasks.Result{}, err
	}
	if with.Output != "" && with.Output != "response" && with.Output != "exchange" {
		return tasks.Result{}, problem.Validation.New("with.output must be response or exchange, but is %.64q", with.Output)
	}
	resolved, err := t.resolve(ctx, call, with)
	if err != nil {
		return tasks.Result{}, err
	}
	result, failure := t.delegate(ctx, call, resolved.Type, resolved.Arguments, resolved.Documents)
	if ctx.Err() != nil && failure != nil {
		return tasks.Result{}, failure
	}
	exchange, err := resolved.Read(ctx, result.Output, failure, with.Outputs)
	if err != nil {
		return tasks.Result{}, err
	}
	// With verify, the expected result says whether an error that the service gave is one.
	if answered := exchange.Error != nil; exchange.Problem != nil && with.Output != "exchange" && (!with.Verify || !answered) {
		return tasks.Result{}, exchange.Problem
	}
	if with.Verify {
		checks, err := resolved.Checks(ctx, exchange)
		if err == nil {
			_, err = t.delegate(ctx, call, "assert", checks, nil)
		}
		if err != nil {
			return tasks.Result{}, err
		}
	}
	if result.Output = value.From(exchange); with.Output != "exchange" {
		result.Output = map[string]any{"response": exchange.Response, "outputs": exchange.Outputs}
	}
	return result, nil
}

// resolve notes which version of its document the endpoint came from, since a document can change under a workflow.
func (t taskType) resolve(ctx context.Context, call *tasks.Call, with arguments) (*lightapi.Call, error) {
	var endpoint *lightapi.Endpoint
	err := rulecall.Patiently(ctx, func() error {
		library, err := t.catalog.Library(ctx, call.StartedBy.Tenant)
		if err == nil {
			endpoint, err = library.Endpoint(with.EndpointID)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	resolved, err := endpoint.Resolve(lightapi.Request{Environment: with.Environment, Example: with.Example, Input: with.Input, Secrets: call.Secrets})
	if err == nil {
		d := endpoint.Document
		call.Note("lightapi.resolved", map[string]any{
			"endpointId": endpoint.ID, "document": d.Name, "version": d.Version, "revision": d.Revision, "environment": resolved.Environment(),
		})
	}
	return resolved, err
}

func (t taskType) delegate(ctx context.Context, call *tasks.Call, name string, arguments map[string]any, documents map[string][]byte) (tasks.Result, error) {
	other := t.others[name]
	if other == nil {
		return tasks.Result{}, problem.Configuration.New("the endpoint needs the task type %s, which this engine does not have", name)
	}
	inner := *call
	inner.Arguments, inner.Documents = arguments, documents
	return other.Run(ctx, &inner)
}
