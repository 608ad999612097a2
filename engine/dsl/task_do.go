package dsl

import "github.com/light-workflow/light-workflow/internal/source"

func (c *compiler) doTask(task source.Node, s scope) Body {
	return &Do{Tasks: c.list(task.At("do"), s.pointer+"/do", s)}
}
