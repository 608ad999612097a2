package api

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/gateway"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/lightapi"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// versionsKept is far more than the engine keeps plans, since a list looks at every workflow.
const versionsKept = 20_000

// workflowTools is the gateway.Source of the workflows whose latest version asks to be a tool.
type workflowTools struct {
	*Handler
	// versions never go stale, since a published version never changes.
	versions *lru.Cache[[3]string, workflowTool]
}

// workflowTool has no Tool for a workflow that is not one.
type workflowTool struct {
	*gateway.Tool
	startRoles []string
}

func newWorkflowTools(h *Handler) workflowTools {
	versions, _ := lru.New[[3]string, workflowTool](versionsKept) // fails only for a size below one
	return workflowTools{h, versions}
}

// toolName can be read back, since neither part of a workflow's name has a dot or an underscore.
func toolName(workflow string) string { return strings.Replace(workflow, ".", "_", 1) }

func (w workflowTools) List(ctx context.Context, who identity.Principal) (tools []*gateway.Tool, _ error) {
	for paging := (record.Paging{Limit: 1000}); ; {
		page, err := w.config.Store.ListDefinitions(ctx, who.Tenant, record.DefinitionFilter{}, paging)
		if err != nil {
			return nil, err
		}
		for _, definition := range page.Items {
			// One that this node cannot compile is left out, and does not take the others with it.
			tool, err := w.version(ctx, who.Tenant, definition.Name, definition.Version)
			if err != nil && problem.As(err) == nil {
				return nil, err
			}
			if tool.Tool != nil && (len(tool.startRoles) == 0 || slices.ContainsFunc(tool.startRoles, who.May)) {
				tools = append(tools, tool.Tool)
			}
		}
		if paging.Cursor = page.NextCursor; paging.Cursor == "" {
			return tools, nil
		}
	}
}

func (w workflowTools) Find(ctx context.Context, who identity.Principal, name string) (*gateway.Tool, error) {
	workflow := strings.Replace(name, "_", ".", 1)
	if toolName(workflow) != name {
		return nil, nil
	}
	version, err := w.config.Store.LatestVersion(ctx, who.Tenant, workflow)
	if errors.Is(err, record.ErrNotFound) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	tool, err := w.version(ctx, who.Tenant, workflow, version)
	return tool.Tool, err
}

func (w workflowTools) version(ctx context.Context, tenant, name, version string) (tool workflowTool, err error) {
	key := [3]string{tenant, name, version}
	if tool, ok := w.versions.Get(key); ok {
		return tool, nil
	}
	plan, err := w.config.Engine.Plan(ctx, tenant, name, version)
	if err != nil {
		return tool, err
	}
	if plan.Tool {
		if tool.Tool, err = w.toolOf(plan); err != nil {
			return tool, err
		}
	}
	tool.startRoles = plan.StartRoles
	w.versions.Add(key, tool)
	return tool, nil
}

func (w workflowTools) toolOf(plan *dsl.Plan) (_ *gateway.Tool, err error) {
	name, version := plan.Name, plan.Version
	tool := &gateway.Tool{
		Name: toolName(name), Title: plan.Title, Description: cmp.Or(plan.Summary, "Runs the workflow "+name+"."), Endpoint: toolName(name), Open: true,
		Run: func(ctx context.Context, caller gateway.Caller, arguments map[string]any) (gateway.Reply, error) {
			return w.run(ctx, caller, name, version, arguments)
		},
	}
	if input := plan.Input.Schema; input != nil {
		tool.InputSchema, _ = input.Document().(map[string]any)
		if tool.Arguments, err = gateway.NewArguments(input); err != nil {
			return nil, problem.Configuration.New("the input schema of %s: %v", name, err)
		}
	}
	if output := plan.Output.Schema; output != nil && value.At(output.Document(), "type") == "object" {
		tool.OutputSchema = orHandle(output.Document())
	}
	return tool, nil
}

// orHandle widens an output schema, since a client refuses a result that does not fit it.
func orHandle(output any) map[string]any {
	moved := value.Merge(lightapi.MapRefs(output, func(ref string) string {
		if ref == "#" || strings.HasPrefix(ref, "#/") {
			return "#/anyOf/0" + ref[1:]
		}
		return ref
	}), nil)
	text := map[string]any{"type": "string"}
	either := map[string]any{"anyOf": []any{moved, map[string]any{
		"description": "The instance has not ended yet. Follow it with " + getInstanceTool + ".",
		"required":    []any{"instanceId", "status"},
		"properties":  map[string]any{"instanceId": text, "status": text, "waitingOn": map[string]any{"type": "array"}},
	}}}
	if dialect := moved["$schema"]; dialect != nil {
		either["$schema"] = dialect
	}
	delete(moved, "$schema")
	delete(moved, "$id")
	return either
}
