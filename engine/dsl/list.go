package dsl

import (
	"strconv"
	"strings"

	"github.com/light-workflow/light-workflow/internal/source"
)

// maxName bounds a task's name, which is repeated in the pointer of every task inside it.
const maxName = 256

var pointerEscapes = strings.NewReplacer("~", "~0", "/", "~1")

// member is an item of a list of named things: tasks, cases or extensions.
type member struct {
	source.Node
	index int
}

func (m member) pointerIn(list string) string {
	return list + "/" + strconv.Itoa(m.index) + "/" + pointerEscapes.Replace(m.Name)
}

// members reads a list whose items each have one key, a name that no other item has.
func (c *compiler) members(list source.Node, what string) (members []member) {
	lines := map[string]int{}
	for i, item := range list.Items() {
		if fields := item.Object(); len(fields) != 1 {
			if fields != nil {
				c.misnamed(item, what)
			}
			continue
		}
		for named := range item.Fields() {
			if line, repeated := lines[named.Name]; repeated {
				c.add(named.KeyMistake("the %s name %.64q is repeated in this list; it is first on line %d", what, named.Name, line))
			} else {
				lines[named.Name] = named.Line()
			}
			if named.Name == "" || len(named.Name) > maxName {
				c.add(named.KeyMistake("a %s's name must have 1 to %d bytes", what, maxName))
			}
			members = append(members, member{named, i})
		}
	}
	return members
}

// misnamed reports an item that has not exactly one key. The usual cause is its indentation, and what
// the schema said of its fields is then beside the point.
func (c *compiler) misnamed(item source.Node, what string) {
	if c.spend(item, 0) {
		c.forget(item)
		c.add(item.Mistake("each %s is written as `- NAME:`, with its fields indented further than the name", what))
	}
}

// list compiles tasks that run in order.
func (c *compiler) list(n source.Node, pointer string, s scope) List {
	members := c.members(n, "task")
	list := make(List, len(members))
	order := newOrder(members)
	for i, m := range members {
		s.pointer, s.routes = m.pointerIn(pointer), &order.routes[i]
		list[i] = c.task(m.Node, s)
		list[i].Siblings, list[i].Index = list, i
	}
	c.warnUnreachable(order)
	return list
}

// alone compiles a task that stands in a list of its own.
func (c *compiler) alone(n source.Node, pointer string, s scope) *Task {
	s.pointer, s.routes = pointer, &newOrder([]member{{Node: n}}).routes[0]
	task := c.task(n, s)
	task.Siblings = List{task}
	return task
}
