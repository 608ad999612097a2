package runner

import (
	"github.com/light-workflow/light-workflow/internal/models/sdk"
	"github.com/light-workflow/light-workflow/runner/internal/job"
	"github.com/light-workflow/light-workflow/runner/internal/process"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/grpc"
	"github.com/light-workflow/light-workflow/tasks/http"
	"github.com/light-workflow/light-workflow/tasks/jsonrpc"
	"github.com/light-workflow/light-workflow/tasks/mcp"
	"github.com/light-workflow/light-workflow/tasks/openapi"
	"github.com/light-workflow/light-workflow/tasks/openrpc"
)

// taskTypes lists what this runner can do. They are made anew for each lease, and once with an empty
// job to learn their names, so making one must do no work.
func (r *runner) taskTypes(j *job.Job) []tasks.Type {
	types := []tasks.Type{
		grpc.New(j.Outbound),
		http.New(j.Outbound),
		jsonrpc.New(j.Outbound),
		mcp.NewWithStdio(j.Outbound, j.Start),
		openapi.New(j.Outbound),
		openrpc.New(j.Outbound),
		process.Script(j),
		process.Shell(j),
	}
	if r.settings.containerEngine != "" {
		types = append(types, process.Container(j, r.settings.containerEngine))
	}
	if r.settings.agents != nil {
		types = append(types, r.settings.agents.Type(j, sdk.Complete))
	}
	if r.settings.deployer != nil {
		types = append(types, r.settings.deployer.Type(j.Outbound))
	}
	return types
}
