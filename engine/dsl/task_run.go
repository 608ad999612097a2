package dsl

import (
	"slices"

	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/source"
)

// RunWorkflow is the Call.Type of run.workflow, which the engine performs itself. Its arguments are
// name, version, await and, unless the task's own is meant, input.
const RunWorkflow = "run.workflow"

func (c *compiler) runTask(task source.Node, s scope) Body {
	run := task.At("run")
	var chosen source.Node
	for _, name := range []string{"container", "script", "shell", "workflow"} {
		if n := run.At(name); n.Exists() && chosen.Exists() {
			c.add(n.KeyMistake("run does one thing, and this one has both %s and %s", chosen.Name, name))
		} else if n.Exists() {
			chosen = n
		}
	}
	if chosen.Exists() && chosen.Name != "workflow" {
		return c.processTask(task, chosen, s)
	}
	workflow := run.At("workflow")
	if !workflow.Exists() && run.Object() != nil && !slices.ContainsFunc(slices.Collect(run.Fields()), c.isFaulty) {
		c.add(run.KeyMistake("run needs a workflow, a shell, a script or a container"))
	}
	arguments := map[string]*expr.Expr{
		"name":  expr.Literal(workflow.At("namespace").Text() + "." + workflow.At("name").Text()),
		"await": expr.Literal(run.At("await").Value != false),
	}
	if version := workflow.At("version").Text(); version != "" && version != "latest" {
		arguments["version"] = expr.Literal(version)
	}
	if input := c.data(workflow.At("input"), s); input != nil {
		arguments["input"] = input
	}
	if returns := run.At("return"); workflow.Exists() && returns.Exists() {
		c.add(returns.KeyMistake("return is for processes; a sub-workflow gives its output, which output.as can shape"))
	}
	return &Call{Type: RunWorkflow, Arguments: expr.Object(arguments)}
}
