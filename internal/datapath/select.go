package datapath

import (
	"context"
	"slices"

	"github.com/theory/jsonpath/spec"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// maxSelected bounds memory: each `..` or union can multiply what the segment before it selected.
const maxSelected = 1_000_000

// Select returns the values at a path, with an object's members in key order. The error is ctx's,
// or a problem.Limit.
func (p *Path) Select(ctx context.Context, root any) ([]any, error) {
	if p.Singular() {
		if v, found := p.Get(root); found {
			return []any{v}, nil
		}
		return []any{}, nil
	}
	s := &selection{ctx: ctx, root: root}
	// Parsed again, so that the filters' functions belong to this selection and stop with it.
	parsed, err := s.parser().Parse(p.query)
	if err != nil {
		return nil, err
	}
	selected := s.query(parsed.Query(), root)
	if s.stopped() {
		return nil, s.err
	}
	return selected, nil
}

// selection walks a query that the library parsed. The library's own walk cannot be stopped or
// bounded, and visits an object's members in random order.
type selection struct {
	ctx  context.Context
	root any
	err  error
	filtering
}

func (s *selection) stopped() bool {
	if s.err == nil {
		s.err = s.ctx.Err()
	}
	return s.err != nil
}

func (s *selection) query(q *spec.PathQuery, current any) []any {
	nodes := []any{current}
	if q.String()[0] == '$' {
		nodes[0] = s.root
	}
	for _, segment := range q.Segments() {
		next := []any{}
		for _, node := range nodes {
			next = s.segment(next, segment, node)
		}
		nodes = next
	}
	return nodes
}

func (s *selection) segment(selected []any, segment *spec.Segment, node any) []any {
	for _, selector := range segment.Selectors() {
		if s.stopped() {
			return nil
		}
		switch selector := selector.(type) {
		case spec.WildcardSelector:
			selected = append(selected, children(node)...)
		case *spec.FilterSelector:
			selected = append(selected, slices.DeleteFunc(slices.Clone(children(node)), func(child any) bool {
				return !s.holds(selector.LogicalOr, child)
			})...)
		default:
			selected = append(selected, selector.Select(node, s.root)...)
		}
		if len(selected) > maxSelected {
			s.err = problem.Limit("a JSONPath selects at least %d values, and the limit is %d", len(selected), maxSelected)
		}
	}
	if segment.IsDescendant() {
		for _, child := range children(node) {
			selected = s.segment(selected, segment, child)
		}
	}
	return selected
}

func children(node any) []any {
	switch node := node.(type) {
	case []any:
		return node
	case map[string]any:
		members := make([]any, 0, len(node))
		for _, key := range value.Keys(node) {
			members = append(members, node[key])
		}
		return members
	}
	return nil
}
