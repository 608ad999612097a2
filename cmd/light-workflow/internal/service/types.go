package service

import (
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/grpc"
	"github.com/light-workflow/light-workflow/tasks/http"
	"github.com/light-workflow/light-workflow/tasks/jsonrpc"
	"github.com/light-workflow/light-workflow/tasks/mcp"
	"github.com/light-workflow/light-workflow/tasks/openapi"
	"github.com/light-workflow/light-workflow/tasks/openrpc"
)

// supplies are what task types are made with. They are all nil when only the specs are wanted.
type supplies struct {
	outbound *outbound.Client
}

// taskTypes lists what `call` can name.
func taskTypes(s supplies) []tasks.Type {
	return []tasks.Type{
		grpc.New(s.outbound),
		http.New(s.outbound),
		jsonrpc.New(s.outbound),
		mcp.New(s.outbound),
		openapi.New(s.outbound),
		openrpc.New(s.outbound),
	}
}

// Specs say how each task type is written, for checking a file without a service.
func Specs() []tasks.Spec {
	var specs []tasks.Spec
	for _, t := range taskTypes(supplies{}) {
		specs = append(specs, t.Spec())
	}
	return specs
}
