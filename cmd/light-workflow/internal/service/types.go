package service

import (
	"github.com/light-workflow/light-workflow/internal/agents"
	"github.com/light-workflow/light-workflow/internal/gateway"
	"github.com/light-workflow/light-workflow/internal/lightapi"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/models/sdk"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/rulesets"
	pii "github.com/light-workflow/light-workflow/internal/tokenize"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/a2a"
	"github.com/light-workflow/light-workflow/tasks/agent"
	"github.com/light-workflow/light-workflow/tasks/assert"
	"github.com/light-workflow/light-workflow/tasks/deploy"
	"github.com/light-workflow/light-workflow/tasks/grpc"
	"github.com/light-workflow/light-workflow/tasks/http"
	"github.com/light-workflow/light-workflow/tasks/jsonrpc"
	lightapicall "github.com/light-workflow/light-workflow/tasks/lightapi"
	"github.com/light-workflow/light-workflow/tasks/livetest"
	"github.com/light-workflow/light-workflow/tasks/mcp"
	"github.com/light-workflow/light-workflow/tasks/openapi"
	"github.com/light-workflow/light-workflow/tasks/openrpc"
	"github.com/light-workflow/light-workflow/tasks/rule"
	"github.com/light-workflow/light-workflow/tasks/tokenize"
)

// supplies are what task types are made with. They are all nil when only the specs are wanted.
type supplies struct {
	agents     *agents.Catalog
	mockAgents bool
	outbound   *outbound.Client
	own        *gateway.Own
	rules      *rulesets.Catalog
	vault      *pii.Vault
	endpoints  *lightapi.Catalog
	reporter   *livetest.Reporter
	limits     limits.Limits
}

// taskTypes lists what `call` can name.
func taskTypes(s supplies) []tasks.Type {
	types := []tasks.Type{
		a2a.New(s.outbound),
		agent.New(agent.Config{Catalog: s.agents, Driver: sdk.Complete, Outbound: s.outbound, Mock: s.mockAgents}),
		assert.New(s.rules, s.limits),
		deploy.New(),
		grpc.New(s.outbound),
		http.New(s.outbound),
		jsonrpc.New(s.outbound),
		mcp.NewWithOwn(s.outbound, s.own),
		openapi.New(s.outbound),
		openrpc.New(s.outbound),
		rule.New(s.rules),
		rule.NewApproval(s.rules),
		tokenize.New(s.vault),
		tokenize.NewReverse(s.vault),
		s.reporter,
	}
	return append(types, lightapicall.New(s.endpoints, types))
}

// Specs say how each task type is written, for checking a file without a service.
func Specs() []tasks.Spec {
	var specs []tasks.Spec
	for _, t := range taskTypes(supplies{}) {
		specs = append(specs, t.Spec())
	}
	return specs
}
