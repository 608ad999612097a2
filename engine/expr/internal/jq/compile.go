// Package jq compiles and runs jq within limits.
//
// gojq cannot be stopped inside a builtin, and a single one can take all the memory or time there
// is. So a query runs in this process only if every operation in it has a guard (guards.go) that
// pays for it beforehand from a small budget. Any other query, and one that exhausts the budget,
// runs from the start in a child process, where the real limits apply. jq has no side effects here,
// so starting again is safe.
package jq

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/itchyny/gojq"

	"github.com/light-workflow/light-workflow/internal/eval"
)

const (
	deepest = 250
	// reserved starts the names of our own variables.
	reserved = "$__"
)

// unavailable are the builtins that reach outside the expression.
var unavailable = []string{
	"$ENV", "env", "input", "inputs", "input_filename", "input_line_number", "debug", "stderr",
	"halt", "halt_error", "modulemeta", "get_search_list",
}

// clock replaces the builtins that would read the node's clock or time zone.
var clock = sync.OnceValue(func() []*gojq.FuncDef {
	return definitions(`def now: $__now; def localtime: gmtime; def strflocaltime(f): strftime(f);`)
})

// Program is a compiled query.
type Program struct {
	source    string
	variables []string   // those that the query uses, without the $
	keys      []string   // of a query that is only a path, such as .a.b
	guarded   *gojq.Code // nil if the query only runs in a child
}

// Compile compiles source, which may use the given variables.
func Compile(source string, variables []string) (*Program, *eval.SyntaxError) {
	query, err := gojq.Parse(source)
	if err != nil {
		mistake := &eval.SyntaxError{Message: err.Error()}
		if at, ok := errors.AsType[*gojq.ParseError](err); ok {
			mistake.Offset = max(at.Offset-len(at.Token), 0)
		}
		return nil, mistake
	}
	names := namesIn(query)
	if mistake := refuse(source, query, names); mistake != nil {
		return nil, mistake
	}
	p := &Program{source: source, keys: keysOf(source)}
	for _, name := range variables {
		if names.used["$"+name] && !slices.Contains(p.variables, name) {
			p.variables = append(p.variables, name)
		}
	}
	if _, err = compile(query, p.variables, nil); err != nil {
		return nil, explain(source, err, variables)
	}
	if guards, ok := guard(query); ok {
		if p.guarded, err = compile(query, p.variables, guards); err != nil {
			return nil, &eval.SyntaxError{Message: err.Error()}
		}
	}
	return p, nil
}

// compile makes code that takes the variables, then the time, then the budget.
func compile(query *gojq.Query, variables []string, guards []*gojq.FuncDef) (*gojq.Code, error) {
	var names []string
	for _, name := range variables {
		names = append(names, "$"+name)
	}
	options := []gojq.CompilerOption{gojq.WithVariables(append(names, "$__now", "$__budget"))}
	if guards != nil {
		options = append(options, gojq.WithFunction("_pay", 2, 4, pay), gojq.WithFunction("_without", 1, 1, deletePaths))
	}
	whole := *query
	whole.FuncDefs = slices.Concat(clock(), guards, query.FuncDefs)
	return gojq.Compile(&whole, options...)
}

func refuse(source string, query *gojq.Query, n names) *eval.SyntaxError {
	if query.Meta != nil || len(query.Imports) > 0 {
		return &eval.SyntaxError{Message: "jq modules are not available in a workflow"}
	}
	if n.depth > deepest {
		return &eval.SyntaxError{Message: fmt.Sprintf("the expression is nested %d deep, and the limit is %d", n.depth, deepest)}
	}
	for _, name := range unavailable {
		if n.used[name] && !n.defined[name] {
			return at(source, name, name+" is not available in a workflow: an expression sees only its input and the $ variables")
		}
	}
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(n.used)), slices.Sorted(maps.Keys(n.defined))) {
		if strings.HasPrefix(name, reserved) {
			return at(source, name, "names that start with "+reserved+" are reserved")
		}
	}
	return nil
}

// explain gives a place to an error of gojq's compiler, which knows none.
func explain(source string, err error, variables []string) *eval.SyntaxError {
	if name, ok := strings.CutPrefix(err.Error(), "variable not defined: $"); ok {
		return at(source, "$"+name, eval.UnknownVariable(name, variables))
	}
	if signature, ok := strings.CutPrefix(err.Error(), "function not defined: "); ok {
		name, _, _ := strings.Cut(signature, "/")
		return at(source, name, err.Error())
	}
	return &eval.SyntaxError{Message: err.Error()}
}

// at places a mistake where name first stands as a word of its own.
func at(source, name, message string) *eval.SyntaxError {
	mistake := &eval.SyntaxError{Message: message}
	word := regexp.MustCompile(`(?:^|[^\w.$"])(` + regexp.QuoteMeta(name) + `)\b`)
	if match := word.FindStringSubmatchIndex(source); match != nil {
		mistake.Offset = match[2]
	}
	return mistake
}

// definitions parses jq of our own.
func definitions(source string) []*gojq.FuncDef {
	query, err := gojq.Parse(source + " .")
	if err != nil {
		panic(fmt.Sprintf("jq: %s: %v", source, err))
	}
	return query.FuncDefs
}
