package dsl

import (
	"slices"

	"github.com/light-workflow/light-workflow/internal/source"
)

func (c *compiler) switchTask(task source.Node, s scope) Body {
	body, defaultLine := &Switch{}, 0
	for _, m := range c.members(task.At("switch"), "case") {
		choice := Case{Name: m.Name, When: c.condition(m.At("when"), s), Then: c.jump(m.At("then"), s)}
		if choice.When == nil && m.Object() != nil {
			if defaultLine != 0 {
				c.add(m.KeyMistake("the case on line %d is the default already; give this one a `when`", defaultLine))
			}
			defaultLine = m.Line()
		}
		body.Cases = append(body.Cases, choice)
	}
	return body
}

func (s *Switch) alwaysDiverts() bool {
	return slices.ContainsFunc(s.Cases, func(c Case) bool { return c.When == nil })
}
