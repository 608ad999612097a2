package jq

import (
	"strings"

	"github.com/itchyny/gojq"
)

// names are the functions and $variables that a query mentions, whatever their scope.
type names struct {
	used, defined map[string]bool
	depth         int
}

func namesIn(query *gojq.Query) names {
	n := names{used: map[string]bool{}, defined: map[string]bool{}}
	w := walker{onQuery: n.query, onTerm: n.term, onPattern: n.pattern}
	w.queries(query)
	n.depth = w.deepest
	return n
}

func (n names) query(q *gojq.Query) {
	for _, def := range q.FuncDefs {
		n.defined[def.Name] = true
		for _, parameter := range def.Args {
			n.defined[parameter] = true
			n.defined[strings.TrimPrefix(parameter, "$")] = true
		}
	}
}

func (n names) term(t *gojq.Term) {
	switch t.Type {
	case gojq.TermTypeFunc:
		n.used[t.Func.Name] = true
	case gojq.TermTypeObject:
		for _, field := range t.Object.KeyVals {
			if strings.HasPrefix(field.Key, "$") {
				n.used[field.Key] = true
			}
		}
	}
}

func (n names) pattern(p *gojq.Pattern) {
	n.defined[p.Name] = true
	for _, field := range p.Object {
		if strings.HasPrefix(field.Key, "$") {
			n.defined[field.Key] = true
		}
	}
}
