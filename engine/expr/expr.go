// Package expr compiles and evaluates jq and CEL behind one interface.
//
// An Expr is a single expression, or JSON with expressions inside. Compiling does no I/O.
//
// Some jq runs in child processes, which are the running program started again. This package takes
// a child over while it is being initialised, so a program that imports it has nothing to set up.
package expr

import (
	"maps"
	"slices"
)

// Language is an expression language.
type Language string

// The languages.
const (
	JQ  Language = "jq"
	CEL Language = "cel"
)

// Expr is compiled, and can be evaluated by many goroutines at once.
type Expr struct{ node node }

// node is a part of an Expr.
type node interface {
	eval(ev *evaluation) (any, error)
}

// Literal gives v as it is.
func Literal(v any) *Expr { return &Expr{literal{v}} }

// Object gives an object of its fields' results.
func Object(fields map[string]*Expr) *Expr {
	o := object{keys: slices.Sorted(maps.Keys(fields))}
	for _, key := range o.keys {
		o.values = append(o.values, fields[key].node)
	}
	if values, ok := o.values.constants(); ok {
		return Literal(o.of(values))
	}
	return &Expr{o}
}

// List gives an array of its items' results.
func List(items []*Expr) *Expr {
	l := make(list, len(items))
	for i, item := range items {
		l[i] = item.node
	}
	if values, ok := l.constants(); ok {
		return Literal(values)
	}
	return &Expr{l}
}

// Constant returns e's result if e holds no expression.
func (e *Expr) Constant() (any, bool) {
	l, ok := e.node.(literal)
	return l.value, ok
}

type literal struct{ value any }

func (l literal) eval(*evaluation) (any, error) { return l.value, nil }

type list []node

func (l list) constants() ([]any, bool) {
	values := make([]any, len(l))
	for i, item := range l {
		constant, ok := item.(literal)
		if !ok {
			return nil, false
		}
		values[i] = constant.value
	}
	return values, true
}

func (l list) eval(ev *evaluation) (any, error) { return ev.all(l) }

// object keeps its keys in order, so that of two fields that fail it is always the same that is reported.
type object struct {
	keys   []string
	values list
}

func (o object) eval(ev *evaluation) (any, error) {
	values, err := ev.all(o.values)
	if err != nil {
		return nil, err
	}
	return o.of(values), nil
}

func (o object) of(values []any) map[string]any {
	fields := make(map[string]any, len(values))
	for i, key := range o.keys {
		fields[key] = values[i]
	}
	return fields
}
