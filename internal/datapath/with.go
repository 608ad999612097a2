package datapath

import (
	"slices"

	"github.com/light-workflow/light-workflow/internal/value"
)

// With returns root with v at a singular path, and makes the objects that are missing on the way.
// Only what lies on the path is copied. It returns false if something else is in the way.
func (p *Path) With(root, v any) (any, bool) {
	if !p.Singular() {
		return nil, false
	}
	return with(root, p.steps, v)
}

func with(old any, steps []step, v any) (any, bool) {
	if len(steps) == 0 {
		return v, true
	}
	s := steps[0]
	below, found := s.into(old)
	below, ok := with(below, steps[1:], v)
	switch old := old.(type) {
	case nil, map[string]any:
		return value.Merge(old, map[string]any{s.key: below}), ok && s.hasKey
	case []any:
		if ok && found {
			items := slices.Clone(old)
			items[(s.index+len(items))%len(items)] = below
			return items, true
		}
	}
	return nil, false
}
