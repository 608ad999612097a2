package dsl

import (
	"slices"

	"github.com/light-workflow/light-workflow/engine/expr"
)

// builtins are the $ variables that exist everywhere.
var builtins = []string{"context", "input", "output", "secrets", "task", "workflow", "runtime", "authorization"}

// scope is where in a workflow something stands. The zero scope is the top.
type scope struct {
	// locals are the loop and catch variables.
	locals      []string
	inExtension bool
	// pointer and routes are those of the innermost task.
	pointer string
	routes  *routes
}

func (s scope) with(variables ...string) scope {
	s.locals = slices.Concat(s.locals, variables)
	return s
}

func (s scope) in(language expr.Language) expr.Scope {
	return expr.Scope{Language: language, Variables: slices.Concat(builtins, s.locals)}
}
