package dsl

import (
	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/source"
)

// task compiles the task that s points at.
func (c *compiler) task(n source.Node, s scope) *Task {
	task := &Task{Name: n.Name, Pointer: s.pointer, Definition: n.Object()}
	if !c.spend(n, len(s.pointer)/4) {
		return task
	}
	c.plan.Tasks[task.Pointer], c.taskLines[task.Name] = task, n.Line()
	c.settingsIn(n.At("metadata"))

	task.If = c.condition(n.At("if"), s)
	task.Input = c.stage(n.At("input"), "from", s)
	task.Output = c.stage(n.At("output"), "as", s)
	task.Export = c.export(n.At("export"), s)
	task.Timeout = c.timeout(n.At("timeout"), s)
	task.Retry = c.retry(n.At("retry"), s.with(defaultErrorVariable))
	task.IdempotencyKey = c.data(n.At("idempotencyKey"), s)
	task.Explain = c.record(n.At("explain"), s)
	task.Then = c.ownThen(n, s)

	var field string
	task.Body, field = c.body(n, s)
	c.checkRunsHere(n, task.Body)
	if !s.inExtension {
		task.Extensions = c.extensions[field]
	}

	if task.If != nil {
		s.routes.add(Continue)
	}
	if body, ok := task.Body.(diverter); !ok || !body.alwaysDiverts() {
		s.routes.add(task.Then)
	}
	return task
}

// diverter is a Body that may never get to its task's `then`.
type diverter interface{ alwaysDiverts() bool }

// ownThen reads a task's `then`, and `end: true`, which is its other spelling.
func (c *compiler) ownThen(task source.Node, s scope) Then {
	then, end := c.directive(task.At("then"), s), task.At("end")
	if ends, _ := end.Value.(bool); !ends {
		return then
	}
	if c.language != expr.CEL {
		c.add(end.KeyMistake("end belongs to context flow; write `then: end`, or set evaluate.language to cel"))
	} else if then != "" && then != End {
		c.add(end.KeyMistake("a task cannot have both `end: true` and `then: %.64s`", then))
	}
	return End
}
