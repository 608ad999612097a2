package dsl

import (
	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/source"
)

// order is the ways in which control can pass between the tasks of one list.
type order struct {
	members []member
	indexes map[string]int
	routes  []routes
}

// routes is where control can go from one task.
type routes struct {
	order *order
	from  int
	to    []int
}

// stray is a directive that names no task of its list.
type stray struct {
	directive source.Node
	order     *order
}

func newOrder(members []member) *order {
	o := &order{members: members, indexes: make(map[string]int, len(members)), routes: make([]routes, len(members))}
	for i, m := range members {
		o.indexes[m.Name], o.routes[i] = i, routes{order: o, from: i}
	}
	return o
}

// add notes that a directive can be followed.
func (r *routes) add(then Then) {
	switch target, known := r.order.indexes[string(then)]; {
	case then == Exit || then == End:
	case then == "" || then == Continue || !known: // a stray is reported once, and not again by what it cuts off
		r.to = append(r.to, r.from+1)
	default:
		r.to = append(r.to, target)
	}
}

// directive checks a flow directive of the innermost task.
func (c *compiler) directive(n source.Node, s scope) Then {
	then := Then(n.Text())
	_, isTask := s.routes.order.indexes[n.Text()]
	switch then {
	case "":
	case Continue, Exit, End:
		if isTask {
			c.warn(n.Mistake("this is the directive %s, and does not go to the task of that name; rename the task", then))
		}
	default:
		if !isTask {
			c.strays = append(c.strays, stray{n, s.routes.order})
		}
	}
	return then
}

// jump is directive for one that the task may follow instead of its own `then`.
func (c *compiler) jump(n source.Node, s scope) Then {
	then := c.directive(n, s)
	if then != "" {
		s.routes.add(then)
	}
	return then
}

// reportStrays runs last, when every task's name is known.
func (c *compiler) reportStrays() {
	for _, stray := range c.strays[:min(len(c.strays), source.MaxMistakes+1)] {
		n, name := stray.directive, stray.directive.Text()
		if line, elsewhere := c.taskLines[name]; elsewhere {
			c.add(n.Mistake("the task %.64q, on line %d, is at another depth or in another branch; `then` reaches only the tasks of its own list", name, line))
			continue
		}
		known := []string{string(Continue), string(Exit), string(End)}
		for _, m := range stray.order.members {
			known = append(known, m.Name)
		}
		c.add(n.Mistake("there is no task named %.64q%s", name, nearest.Hint(name, known)))
	}
}

func (c *compiler) warnUnreachable(o *order) {
	reached := make([]bool, len(o.members))
	for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
		if i := queue[0]; i < len(reached) && !reached[i] {
			reached[i] = true
			queue = append(queue, o.routes[i].to...)
		}
	}
	for i, m := range o.members {
		if !reached[i] {
			c.warn(m.KeyMistake("the task %.64q never runs: nothing leads to it", m.Name))
		}
	}
}
