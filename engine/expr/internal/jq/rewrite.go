package jq

import (
	"slices"
	"strings"

	"github.com/itchyny/gojq"
)

// mostGuards bounds the rewritten query, since compiling it takes more than linear time.
const mostGuards = 2000

type rewriter struct {
	used      []*gojq.FuncDef
	calls     int
	unbounded bool
}

// guard rewrites a query so that each costly operation pays first, and returns the functions that
// it now calls. It reports false, and leaves the query spoilt, if some operation has no guard.
func guard(query *gojq.Query) ([]*gojq.FuncDef, bool) {
	var r rewriter
	w := walker{onQuery: r.query, onTerm: r.term, onPattern: r.pattern}
	w.queries(query)
	return r.used, !r.unbounded && r.calls <= mostGuards
}

func (r *rewriter) require(bounded bool) { r.unbounded = r.unbounded || !bounded }

// call is a call of the guard for a builtin or an operator.
func (r *rewriter) call(key string, args ...*gojq.Query) *gojq.Query {
	function := &gojq.Func{Args: args}
	def := guards()[key]
	if r.require(def != nil); def != nil {
		function.Name = def.Name
		r.calls++
		if !slices.Contains(r.used, def) {
			r.used = append(r.used, def)
		}
	}
	return &gojq.Query{Term: &gojq.Term{Type: gojq.TermTypeFunc, Func: function}}
}

// then pipes q into a guard that takes no arguments.
func (r *rewriter) then(q *gojq.Query, name string) *gojq.Query {
	return &gojq.Query{Left: q, Op: gojq.OpPipe, Right: r.call(signature(name, 0))}
}

func (r *rewriter) query(q *gojq.Query) {
	r.require(len(q.FuncDefs) == 0)
	switch q.Op {
	case 0, gojq.OpPipe, gojq.OpComma, gojq.OpAnd, gojq.OpOr, gojq.OpAlt:
		return
	case gojq.OpEq, gojq.OpNe, gojq.OpLt, gojq.OpLe, gojq.OpGt, gojq.OpGe:
		if isLiteral(q.Left) || isLiteral(q.Right) {
			return
		}
	}
	*q = *r.call(q.Op.String(), q.Left, q.Right)
}

func (r *rewriter) term(t *gojq.Term) {
	for _, index := range indexes(t) {
		r.require(isPlain(index.Str))
		if !index.IsSlice && index.Start != nil && !isLiteral(index.Start) {
			index.Start = r.then(index.Start, "_key")
		}
	}
	if replacement := r.head(t); replacement != nil {
		*t = gojq.Term{Type: gojq.TermTypeQuery, Query: replacement, SuffixList: t.SuffixList}
	}
	// t[] becomes (t | _iterate)[]
	for i := 0; i < len(t.SuffixList); i++ {
		if t.SuffixList[i].Iter {
			before := *t
			before.SuffixList = t.SuffixList[:i]
			*t = gojq.Term{Type: gojq.TermTypeQuery, Query: r.then(&gojq.Query{Term: &before}, "_iterate"), SuffixList: t.SuffixList[i:]}
			i = 0
		}
	}
}

// head returns what replaces a term up to its suffixes, or nil if it can stay.
func (r *rewriter) head(t *gojq.Term) *gojq.Query {
	switch t.Type {
	case gojq.TermTypeIdentity, gojq.TermTypeNull, gojq.TermTypeTrue, gojq.TermTypeFalse, gojq.TermTypeNumber,
		gojq.TermTypeIndex, gojq.TermTypeArray, gojq.TermTypeIf, gojq.TermTypeTry, gojq.TermTypeQuery,
		gojq.TermTypeReduce, gojq.TermTypeForeach:
	case gojq.TermTypeObject:
		for _, field := range t.Object.KeyVals {
			r.require(isPlain(field.KeyString))
		}
	case gojq.TermTypeUnary:
		if operand := (&gojq.Query{Term: t.Unary.Term}); t.Unary.Op == gojq.OpSub && !isLiteral(operand) {
			return r.then(operand, "_negate")
		}
	case gojq.TermTypeString:
		return r.interpolation(t.Str, "tostring")
	case gojq.TermTypeFormat:
		if t.Str == nil {
			return r.call(signature(formatter(t.Format), 0))
		}
		return r.interpolation(t.Str, formatter(t.Format))
	case gojq.TermTypeFunc:
		return r.function(t.Func)
	default:
		r.require(false)
	}
	return nil
}

func (r *rewriter) function(f *gojq.Func) *gojq.Query {
	key := signature(f.Name, len(f.Args))
	if def, known := guards()[key]; known && def == nil || strings.HasPrefix(f.Name, "$") {
		return nil
	}
	if f.Name == "test" { // gojq keeps every pattern that it has ever compiled, so they must be few
		for _, arg := range f.Args {
			r.require(isLiteral(arg))
		}
	}
	return r.call(key, f.Args...)
}

// interpolation spells "a\(b)" as "a" + (b | format).
func (r *rewriter) interpolation(s *gojq.String, format string) *gojq.Query {
	var sum *gojq.Query
	for _, part := range s.Queries {
		if part.Term.Str == nil {
			part = r.then(part, format)
		}
		if sum != nil {
			part = r.call(gojq.OpAdd.String(), sum, part)
		}
		sum = part
	}
	return sum
}

func (r *rewriter) pattern(p *gojq.Pattern) {
	for _, field := range p.Object {
		r.require(field.KeyQuery == nil && isPlain(field.KeyString))
	}
}

// formatter names the builtin behind @format.
func formatter(format string) string {
	if format == "@text" {
		return "tostring"
	}
	if format == "@json" {
		return "tojson"
	}
	return "_to" + format[1:]
}

func isPlain(s *gojq.String) bool { return s == nil || s.Queries == nil }

// isLiteral reports whether q is a scalar that is written out.
func isLiteral(q *gojq.Query) bool {
	if q.Term == nil || len(q.Term.SuffixList) > 0 {
		return false
	}
	switch q.Term.Type {
	case gojq.TermTypeNull, gojq.TermTypeTrue, gojq.TermTypeFalse, gojq.TermTypeNumber:
		return true
	case gojq.TermTypeString:
		return isPlain(q.Term.Str)
	}
	return false
}
