package dsl

import (
	"cmp"

	"github.com/light-workflow/light-workflow/internal/source"
)

const defaultErrorVariable = "error"

func (c *compiler) tryTask(task source.Node, s scope) Body {
	catch := task.At("catch")
	as := cmp.Or(catch.At("as").Text(), defaultErrorVariable)
	caught := s.with(as)
	return &Try{
		Tasks:      c.list(task.At("try"), s.pointer+"/try", s),
		Filter:     c.errorFilter(catch.At("errors", "with")),
		As:         as,
		When:       c.condition(catch.At("when"), caught),
		ExceptWhen: c.condition(catch.At("exceptWhen"), caught),
		Retry:      c.retry(catch.At("retry"), caught),
		Do:         c.list(catch.At("do"), s.pointer+"/catch/do", caught),
		Then:       c.jump(catch.At("then"), s),
	}
}

func (c *compiler) errorFilter(n source.Node) ErrorFilter {
	text := func(key string) string {
		field := n.At(key)
		if c.language.HasExpression(field.Text()) {
			c.add(field.Mistake("a filter is compared as it is written; put an expression in catch.when"))
		}
		return field.Text()
	}
	filter := ErrorFilter{Type: text("type"), Instance: text("instance"), Title: text("title"), Detail: text("detail")}
	filter.Status, _ = n.At("status").Value.(int)
	return filter
}
