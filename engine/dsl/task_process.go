package dsl

import (
	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/tasks"
)

// processTask compiles run.shell, run.script or run.container. Its arguments are the process's fields, and return.
func (c *compiler) processTask(task, process source.Node, s scope) Body {
	run, taskType := task.At("run"), "run."+process.Name
	if await := run.At("await"); await.Value == false {
		c.add(await.Mistake("await: false is not supported for a process, whose sandbox ends with its task; run it in a branch of a fork"))
	}
	if taskType == lease.Script && process.Object() != nil && process.At("code").Exists() == process.At("source").Exists() {
		c.add(process.KeyMistake("a script needs either code or source"))
	}
	c.unsupported(process.At("ports"), "publishing a container's ports")
	if cleanup := process.At("lifetime", "cleanup"); cleanup.Exists() && cleanup.Text() != "always" {
		c.warn(cleanup.Mistake("a runner always removes a container when its task ends"))
	}

	arguments := map[string]*expr.Expr{}
	for field := range process.Fields() {
		switch {
		case isNote(field), field.Name == "lifetime":
		case field.Name == "command", field.Name == "code", field.Name == "language":
			arguments[field.Name] = expr.Literal(field.Value)
		case field.Name == "source":
			arguments[field.Name] = c.documentEndpoint(field.At("endpoint"), &tasks.Spec{Name: taskType}, s)
		default:
			arguments[field.Name] = c.data(field, s)
		}
	}
	if returns := run.At("return"); returns.Exists() {
		arguments["return"] = expr.Literal(returns.Value)
	}
	return &Call{Type: taskType, Arguments: expr.Object(arguments), Runner: c.runnerRequest(task, true)}
}
