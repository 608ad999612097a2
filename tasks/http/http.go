// Package http is `call: http`.
package http

import (
	"context"
	_ "embed" // for the schema
	"net/http"
	"strings"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
)

//go:embed schema.json
var schema []byte

// New returns the task type.
func New(client *outbound.Client) tasks.Type { return taskType{client} }

type taskType struct{ client *outbound.Client }

type arguments struct {
	Method   string            `json:"method"`
	Endpoint httpcall.Endpoint `json:"endpoint"`
	Headers  map[string]any    `json:"headers"`
	Query    map[string]any    `json:"query"`
	Body     any               `json:"body"`
	Output   string            `json:"output"`
	Redirect bool              `json:"redirect"`
}

func (taskType) Spec() tasks.Spec {
	return tasks.Spec{Name: "http", Schema: schema, Endpoints: []string{"endpoint"}}
}

func (t taskType) Run(ctx context.Context, call *tasks.Call) (tasks.Result, error) {
	var with arguments
	if err := httpcall.Arguments(call, &with); err != nil {
		return tasks.Result{}, err
	}
	request, err := with.request()
	if err != nil {
		return tasks.Result{}, err
	}
	return httpcall.Send(ctx, t.client, httpcall.Caller(call, with.Endpoint.Authentication), request, with.Output)
}

func (with *arguments) request() (request outbound.Request, err error) {
	request.Method, request.Follow = strings.ToUpper(with.Method), with.Redirect
	if request.Method == "" || request.Method == http.MethodConnect {
		return request, problem.Validation.New("with.method must be an HTTP method such as get or post, but is %q", with.Method)
	}
	if request.URL, err = outbound.ParseURL(with.Endpoint.URI); err != nil {
		return request, err
	}
	httpcall.AddQuery(request.URL, httpcall.Pairs(with.Query))
	if request.Header, err = httpcall.Header(with.Headers); err != nil {
		return request, err
	}
	request.Body, err = httpcall.Body(with.Body, request.Header)
	return request, err
}
