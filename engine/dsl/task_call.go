package dsl

import (
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
)

// callTask prefers a function to a task type of the same name, so that a new type breaks no workflow.
func (c *compiler) callTask(task source.Node, s scope) Body {
	call, with, functions := task.At("call"), task.At("with"), c.root.At("use", "functions")
	name := call.Text()
	if function := functions.At(name); function.Exists() {
		return &Function{Task: c.function(function, call), Arguments: c.data(with, s)}
	}
	if i := slices.IndexFunc(c.options.Types, func(spec tasks.Spec) bool { return spec.Name == name }); i >= 0 {
		spec := &c.options.Types[i]
		c.plan.Sealed = c.plan.Sealed || spec.Seals
		needed := spec.NeedsRunner != nil && spec.NeedsRunner(with.Object())
		return &Call{Type: name, Arguments: c.arguments(task, spec, s), Runner: c.runnerRequest(task, needed)}
	}
	switch {
	case c.isFaulty(call):
	case strings.ContainsAny(name, "@:"):
		c.add(call.Mistake("the catalog function %.128q is not supported; copy it into use.functions", name))
	default:
		var known []string
		for _, spec := range c.options.Types {
			known = append(known, spec.Name)
		}
		c.add(call.Mistake("the call %.64q is not supported: it is neither a task type nor in use.functions%s",
			name, nearest.Hint(name, append(known, value.Keys(functions.Object())...))))
	}
	return nil
}

// function compiles an entry of use.functions, once. It sees none of its callers' variables.
func (c *compiler) function(entry, call source.Node) *Task {
	task, started := c.functions[entry.Name]
	if !started {
		c.functions[entry.Name] = nil
		task = c.alone(entry, "/use/functions/"+pointerEscapes.Replace(entry.Name), scope{})
		c.functions[entry.Name] = task
	}
	if task == nil {
		c.add(call.Mistake("the function %.64q would call itself; repeat with `for` or `then` instead", entry.Name))
	}
	return task
}
