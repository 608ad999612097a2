package dsl

import (
	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/source"
)

// Emit publishes a CloudEvent. Event gives those of its attributes that the task sets.
type Emit struct{ Event *expr.Expr }

func (*Emit) body() {}

func (c *compiler) emitTask(task source.Node, s scope) Body {
	return &Emit{Event: c.record(task.At("emit", "event", "with"), s)}
}
