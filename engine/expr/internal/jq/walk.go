package jq

import "github.com/itchyny/gojq"

// walker visits every part of a query, inner parts first, so a visit may rewrite what it is given.
type walker struct {
	onQuery   func(*gojq.Query)
	onTerm    func(*gojq.Term)
	onPattern func(*gojq.Pattern)
	// depth counts the terms around the one being visited, and deepest is the most it has been.
	depth, deepest int
}

func (w *walker) queries(queries ...*gojq.Query) {
	for _, q := range queries {
		if q == nil {
			continue
		}
		for _, def := range q.FuncDefs {
			w.nested(func() { w.queries(def.Body) })
		}
		w.term(q.Term)
		w.patterns(q.Patterns...)
		w.queries(q.Left, q.Right)
		w.onQuery(q)
	}
}

func (w *walker) nested(visit func()) {
	w.depth++
	w.deepest = max(w.deepest, w.depth)
	visit()
	w.depth--
}

func (w *walker) term(t *gojq.Term) {
	if t != nil {
		w.nested(func() { w.inside(t) })
		w.onTerm(t)
	}
}

func (w *walker) inside(t *gojq.Term) {
	w.queries(t.Query)
	w.text(t.Str)
	for _, index := range indexes(t) {
		w.text(index.Str)
		w.queries(index.Start, index.End)
	}
	switch t.Type {
	case gojq.TermTypeFunc:
		w.queries(t.Func.Args...)
	case gojq.TermTypeObject:
		for _, field := range t.Object.KeyVals {
			w.text(field.KeyString)
			w.queries(field.KeyQuery, field.Val)
		}
	case gojq.TermTypeArray:
		w.queries(t.Array.Query)
	case gojq.TermTypeUnary:
		w.term(t.Unary.Term)
	case gojq.TermTypeIf:
		w.queries(t.If.Cond, t.If.Then, t.If.Else)
		for _, elif := range t.If.Elif {
			w.queries(elif.Cond, elif.Then)
		}
	case gojq.TermTypeTry:
		w.queries(t.Try.Body, t.Try.Catch)
	case gojq.TermTypeReduce:
		w.patterns(t.Reduce.Patterns...)
		w.queries(t.Reduce.Query, t.Reduce.Start, t.Reduce.Update)
	case gojq.TermTypeForeach:
		w.patterns(t.Foreach.Patterns...)
		w.queries(t.Foreach.Query, t.Foreach.Start, t.Foreach.Update, t.Foreach.Extract)
	case gojq.TermTypeLabel:
		w.queries(t.Label.Body)
	}
}

func (w *walker) text(s *gojq.String) {
	if s != nil {
		w.queries(s.Queries...)
	}
}

func (w *walker) patterns(patterns ...*gojq.Pattern) {
	for _, p := range patterns {
		if p == nil {
			continue
		}
		w.nested(func() {
			w.patterns(p.Array...)
			for _, field := range p.Object {
				w.text(field.KeyString)
				w.queries(field.KeyQuery)
				w.patterns(field.Val)
			}
		})
		w.onPattern(p)
	}
}

// indexes lists the .name and [key] steps of a term.
func indexes(t *gojq.Term) []*gojq.Index {
	var all []*gojq.Index
	if t.Index != nil {
		all = append(all, t.Index)
	}
	for _, suffix := range t.SuffixList {
		if suffix.Index != nil {
			all = append(all, suffix.Index)
		}
	}
	return all
}
