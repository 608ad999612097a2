package dsl

import (
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/source"
)

// kind is one kind of task. To add one, describe its fields in schemas/workflow.json, write its compile
// function in a file task_FIELD.go, and name the function in kinds.
type kind struct {
	// field makes a task one of this kind.
	field string
	// compile is given the whole task. A kind that has none is refused by name.
	compile func(c *compiler, task source.Node, s scope) Body
}

// kinds is a function because a variable could not refer to functions that lead back to it.
func kinds() []kind {
	return []kind{
		{"ask", (*compiler).askTask},
		{"assert", (*compiler).assertTask},
		{"call", (*compiler).callTask},
		{"do", (*compiler).doTask},
		{"emit", (*compiler).emitTask},
		{"for", (*compiler).forTask},
		{"fork", (*compiler).forkTask},
		{"listen", (*compiler).listenTask},
		{"raise", (*compiler).raiseTask},
		{"run", (*compiler).runTask},
		{"set", (*compiler).setTask},
		{"switch", (*compiler).switchTask},
		{"try", (*compiler).tryTask},
		{"wait", (*compiler).waitTask},
	}
}

// body compiles what a task does, and returns the field of its kind.
func (c *compiler) body(task source.Node, s scope) (body Body, field string) {
	for _, k := range kinds() {
		n := task.At(k.field)
		if !n.Exists() || k.field == "do" && task.At("for").Exists() {
			continue
		}
		if field != "" {
			c.add(n.KeyMistake("a task does one thing, and this one has both %s and %s; make them two tasks", field, k.field))
		}
		if field = k.field; k.compile == nil {
			c.unsupported(n, "the task type "+k.field)
		} else {
			body = k.compile(c, task, s)
		}
	}
	// A misspelt field is the likelier cause, and has been reported.
	if field == "" && task.Object() != nil && !slices.ContainsFunc(slices.Collect(task.Fields()), c.isFaulty) {
		c.add(task.KeyMistake("the task %.64q does nothing; give it one of %s", task.Name, strings.Join(supportedKinds(), ", ")))
	}
	return body, field
}

func supportedKinds() (fields []string) {
	for _, k := range kinds() {
		if k.compile != nil {
			fields = append(fields, k.field)
		}
	}
	return fields
}
