// Package openapi is `call: openapi`, for Swagger 2, OpenAPI 3.0 and OpenAPI 3.1.
package openapi

import (
	"context"
	_ "embed" // for the schema

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/document"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
)

//go:embed schema.json
var schema []byte

// New returns the task type.
func New(client *outbound.Client) tasks.Type { return taskType{client, document.NewCache[*service]()} }

type taskType struct {
	client   *outbound.Client
	services *document.Cache[*service]
}

type arguments struct {
	Document       document.Resource `json:"document"`
	OperationID    string            `json:"operationId"`
	Parameters     map[string]any    `json:"parameters"`
	Headers        map[string]any    `json:"headers"`
	Server         httpcall.Endpoint `json:"server"`
	Authentication map[string]any    `json:"authentication"`
	Output         string            `json:"output"`
	Redirect       bool              `json:"redirect"`
}

func (taskType) Spec() tasks.Spec {
	return tasks.Spec{
		Name:            "openapi",
		Schema:          schema,
		Endpoints:       []string{"document.endpoint", "server"},
		Documents:       []string{"document.endpoint"},
		Authentications: []string{"authentication"},
		Includes:        document.Includes,
	}
}

func (t taskType) Run(ctx context.Context, call *tasks.Call) (tasks.Result, error) {
	var with arguments
	if err := httpcall.Arguments(call, &with); err != nil {
		return tasks.Result{}, err
	}
	s, err := t.services.Load(ctx, t.client, call, with.Document, readService)
	if err != nil {
		return tasks.Result{}, err
	}
	op, err := s.operation(with.OperationID)
	if err != nil {
		return tasks.Result{}, err
	}
	base := with.Server.URI
	if base == "" {
		if base, err = op.serverURL(s.root); err != nil {
			return tasks.Result{}, err
		}
	}
	request, err := op.request(base, with.Parameters, with.Headers)
	if err != nil {
		return tasks.Result{}, err
	}
	request.Follow = with.Redirect
	return httpcall.Send(ctx, t.client, httpcall.Caller(call, with.Authentication, with.Server.Authentication), request, with.Output)
}
