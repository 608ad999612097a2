package dsl

import "github.com/light-workflow/light-workflow/internal/source"

func (c *compiler) setTask(task source.Node, s scope) Body {
	return &Set{Value: c.data(task.At("set"), s)}
}
