package dsl

import (
	"cmp"

	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

func (c *compiler) forTask(task source.Node, s scope) Body {
	n := task.At("for")
	loop := &For{
		Each: cmp.Or(n.At("each").Text(), "item"),
		At:   cmp.Or(n.At("at").Text(), "index"),
		In:   c.expression(n.At("in"), s),
	}
	if loop.Each == loop.At {
		c.add(n.KeyMistake("the item and its index are both called %.64q; change each or at", loop.Each))
	}
	concurrency, limit := n.At("concurrency"), c.options.Limits.Branches
	if order, _ := value.CompareNumbers(concurrency.Value, limit); order > 0 {
		c.add(concurrency.Mistake("concurrency is more than the limit of %d branches", limit))
	}
	loop.Concurrency, _ = concurrency.Value.(int)

	inside := s.with(loop.Each, loop.At)
	loop.While = c.condition(task.At("while"), inside)
	loop.Do = c.list(task.At("do"), s.pointer+"/do", inside)
	return loop
}
