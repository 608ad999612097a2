package dsl

import (
	"cmp"

	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/source"
)

// Listen waits for CloudEvents.
type Listen struct {
	// Filters are those of listen.to, followed by those of its until.
	Filters []*EventFilter
	// Wanted says what the task consumes, and Until, if it has filters, what ends it.
	Wanted, Until Strategy
	// UntilHolds is the other form of until: a condition on what has been consumed.
	UntilHolds *expr.Expr
	// Read is data, envelope or raw.
	Read string

	// Foreach, if set, is a do that runs for each event in turn, with these variables.
	Foreach  *Task
	Item, At string
}

// Strategy is a run of Listen.Filters, of which any one must match, or all.
type Strategy struct {
	From, To int
	All      bool
}

func (*Listen) body() {}

func (c *compiler) listenTask(task source.Node, s scope) Body {
	to := task.At("listen", "to")
	listen := &Listen{Read: cmp.Or(task.At("listen", "read").Text(), "data")}
	listen.Wanted = c.strategy(to, listen, s)

	switch until := to.At("until"); {
	case !until.Exists():
	case !to.At("any").Exists():
		c.warn(until.KeyMistake("until goes with any, and has no effect here"))
	case until.Object() == nil:
		listen.UntilHolds = c.condition(until, s)
	case until.At("until").Exists():
		c.add(until.At("until").KeyMistake("an until cannot have an until of its own"))
	default:
		listen.Until = c.strategy(until, listen, s)
	}

	if foreach := task.At("foreach"); foreach.Exists() {
		listen.Item, listen.At = cmp.Or(foreach.At("item").Text(), "item"), cmp.Or(foreach.At("at").Text(), "index")
		inside, pointer := s.with(listen.Item, listen.At), s.pointer+"/foreach"
		each := &Task{
			Name: "foreach", Pointer: pointer, Definition: foreach.Object(),
			Output: c.stage(foreach.At("output"), "as", inside), Export: c.export(foreach.At("export"), inside),
			Body: &Do{Tasks: c.list(foreach.At("do"), pointer+"/do", inside)},
		}
		each.Siblings, listen.Foreach, c.plan.Tasks[pointer] = List{each}, each, each
	}
	return listen
}

// strategy adds the filters of a one, an any or an all to listen.
func (c *compiler) strategy(n source.Node, listen *Listen, s scope) Strategy {
	strategy, given := Strategy{From: len(listen.Filters), All: n.At("all").Exists()}, 0
	for _, mode := range []string{"one", "any", "all"} {
		if n.At(mode).Exists() {
			given++
		}
		for _, filter := range n.At(mode).Items() {
			listen.Filters = append(listen.Filters, c.eventFilter(filter, s))
		}
	}
	if given != 1 && n.Object() != nil {
		c.add(n.KeyMistake("%s must have exactly one of one, any and all", n.Name))
	}
	// An empty any takes every event, as does the filter of an absent one.
	if len(listen.Filters) == strategy.From {
		listen.Filters = append(listen.Filters, c.eventFilter(n.At("one"), s))
	}
	strategy.To = len(listen.Filters)
	return strategy
}
