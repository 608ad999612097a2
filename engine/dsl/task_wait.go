package dsl

import "github.com/light-workflow/light-workflow/internal/source"

func (c *compiler) waitTask(task source.Node, s scope) Body {
	return &Wait{Duration: c.duration(task.At("wait"), s)}
}
