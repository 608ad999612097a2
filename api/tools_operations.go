package api

import (
	"context"
	"encoding/json"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/gateway"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/router"
	"github.com/light-workflow/light-workflow/internal/value"
)

const getInstanceTool = router.OwnPrefix + "get_instance"

// operationTool offers an API operation as a tool, with the operation's params and its checks.
type operationTool struct {
	name, method, description string
	readOnly                  bool
	// before may refuse the call, and after reshapes the result. Either may be nil.
	before func(ctx context.Context, caller gateway.Caller, params map[string]any) error
	after  func(ctx context.Context, caller gateway.Caller, result any) (any, error)
}

func (h *Handler) operationTools(workflows workflowTools) (offered offeredOperations) {
	for _, t := range []operationTool{
		{name: getInstanceTool, method: client.GetInstance.Method, readOnly: true, after: workflows.follow,
			description: "Follows an instance of a workflow: gives its status, and what it waits for, its output or its error. With wait, such as PT30S, it waits that long for the end."},
		{name: router.OwnPrefix + "cancel_instance", method: client.CancelInstance.Method, after: workflows.follow,
			description: "Cancels an instance of a workflow. What it has done so far is not undone."},
		{name: router.OwnPrefix + "list_tasks", method: client.ListTasks.Method, readOnly: true, after: h.tasksForAgents,
			description: "Lists the questions that workflows have put to you, and that an agent may answer. The others are for people."},
		{name: router.OwnPrefix + "get_task", method: client.GetTask.Method, readOnly: true, before: h.checkForAgents,
			description: "Reads a question that an agent may answer, with its options, its schema and its data."},
		{name: router.OwnPrefix + "answer_task", method: client.CompleteTask.Method, before: h.checkForAgents,
			description: "Answers a question that an agent may answer, so that its workflow goes on."},
		{name: router.OwnPrefix + "validate_definition", method: client.ValidateDefinition.Method, readOnly: true,
			description: "Checks the text of a workflow definition, and lists its mistakes by line and column. It publishes nothing."},
		{name: router.OwnPrefix + "search_catalog", method: client.SearchCatalog.Method, readOnly: true,
			description: "Finds skills, agents and the tools that they list. The level full gives a skill's instructions."},
		{name: router.OwnPrefix + "list_endpoints", method: client.ListOperations.Method, readOnly: true,
			description: "Finds the LightAPI endpoints that a workflow can call."},
		{name: router.OwnPrefix + "get_endpoint", method: client.GetOperation.Method, readOnly: true,
			description: "Describes one LightAPI endpoint. The level invocation says how to call it."},
	} {
		operation := h.registry.Operations[t.method]
		tool := &gateway.Tool{Name: t.name, Description: t.description, ReadOnly: t.readOnly, Endpoint: t.name, Open: true, Run: t.runner(operation)}
		text, err := json.Marshal(operation.Params)
		if err == nil {
			err = value.DecodeInto(text, &tool.InputSchema)
		}
		if err != nil {
			panic(err)
		}
		offered = append(offered, offeredOperation{tool, operation.Access})
	}
	return offered
}

func (t operationTool) runner(operation *registry.Operation) func(context.Context, gateway.Caller, map[string]any) (gateway.Reply, error) {
	return func(ctx context.Context, caller gateway.Caller, params map[string]any) (reply gateway.Reply, err error) {
		if t.before != nil {
			if err := t.before(ctx, caller, params); err != nil {
				return reply, gateway.Refusal(err)
			}
		}
		text, err := operation.Invoke(ctx, caller.Principal, params)
		if err != nil {
			return reply, gateway.Refusal(err)
		}
		if reply.Body, err = value.Decode(text); err == nil && t.after != nil {
			reply.Body, err = t.after(ctx, caller, reply.Body)
		}
		return reply, err
	}
}

// offeredOperations is a gateway.Source.
type offeredOperations []offeredOperation

type offeredOperation struct {
	tool   *gateway.Tool
	access registry.Access
}

func (all offeredOperations) List(_ context.Context, who identity.Principal) (tools []*gateway.Tool, _ error) {
	for _, o := range all {
		if o.access.Check(who, o.tool.Name) == nil {
			tools = append(tools, o.tool)
		}
	}
	return tools, nil
}

func (all offeredOperations) Find(_ context.Context, _ identity.Principal, name string) (*gateway.Tool, error) {
	for _, o := range all {
		if o.tool.Name == name {
			return o.tool, nil
		}
	}
	return nil, nil
}

func (h *Handler) allowsAgents(ctx context.Context, tenant string, task client.Task) (bool, error) {
	plan, err := h.config.Engine.Plan(ctx, tenant, task.Workflow, task.Version)
	if err != nil || plan.Tasks[task.Task] == nil {
		return false, err
	}
	ask, ok := plan.Tasks[task.Task].Body.(*dsl.Ask)
	return ok && ask.AllowAgents, nil
}

func (h *Handler) checkForAgents(ctx context.Context, caller gateway.Caller, params map[string]any) error {
	task, err := registry.Call(ctx, h.registry, caller.Principal, client.GetTask, client.TaskParams{TaskID: value.Text(params["taskId"])})
	if err != nil {
		return err
	}
	allowed, err := h.allowsAgents(ctx, caller.Tenant, task)
	if err == nil && !allowed {
		return problem.Forbidden("the task %s is for a person, since its ask does not say allowAgents: true", task.Name)
	}
	return err
}

func (h *Handler) tasksForAgents(ctx context.Context, caller gateway.Caller, result any) (any, error) {
	var page client.Page[client.Task]
	if err := value.Into(result, &page); err != nil {
		return nil, err
	}
	kept := []client.Task{}
	for _, task := range page.Items {
		if allowed, err := h.allowsAgents(ctx, caller.Tenant, task); err != nil {
			return nil, err
		} else if allowed {
			kept = append(kept, task)
		}
	}
	page.Items = kept
	return value.From(page), nil
}
