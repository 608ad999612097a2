package dsl

import (
	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/source"
)

func (c *compiler) raiseTask(task source.Node, s scope) Body {
	return &Raise{Error: inPlaceOrNamed(c, task.At("raise", "error"), "errors", s, c.raised)}
}

// raised compiles an error. Its instance is left out, since that is always the task's pointer.
func (c *compiler) raised(n source.Node, s scope) *expr.Expr {
	return object(n, func(field source.Node) *expr.Expr {
		if isNote(field) || field.Name == "instance" {
			return nil
		}
		return c.data(field, s)
	})
}

func (*Raise) alwaysDiverts() bool { return true }
