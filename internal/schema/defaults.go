package schema

import (
	"slices"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/value"
)

// WithDefaults returns v with the defaults of missing properties filled in, at every depth. It follows
// $ref and allOf, but no keyword that chooses. If that is more work than a check may be, it returns v.
func (s *Schema) WithDefaults(v any) any {
	validator, err := s.acquire()
	if err != nil {
		return v
	}
	defer s.release(validator)
	f := filler{budget: &validator.budget, meter: value.NewMeter(limits.Default()), open: map[*jsonschema.Schema]bool{}}
	validator.within(maxSteps, func() { v, _ = f.fill(validator.root, v) })
	return v
}

type filler struct {
	*budget
	meter *value.Meter
	// open holds the properties whose default is being filled in, so that a recursive schema ends.
	open map[*jsonschema.Schema]bool
}

func (f *filler) fill(s *jsonschema.Schema, v any) (_ any, changed bool) {
	if s == nil {
		return v, false
	}
	f.spend(1)
	switch typed := v.(type) {
	case map[string]any:
		if patch := f.patch(s, typed); len(patch) > 0 {
			f.spend(len(typed))
			v, changed = value.Merge(typed, patch), true
		}
	case []any:
		v, changed = f.fillItems(s, typed)
	default:
		return v, false
	}
	for _, next := range append([]*jsonschema.Schema{s.Ref}, s.AllOf...) {
		if filled, differs := f.fill(next, v); differs {
			v, changed = filled, true
		}
	}
	return v, changed
}

// patch returns the fields of object that defaults add or change.
func (f *filler) patch(s *jsonschema.Schema, object map[string]any) map[string]any {
	f.spend(len(s.Properties) + len(object))
	patch := map[string]any{}
	for name, item := range object {
		property := s.Properties[name]
		if property == nil && len(s.PatternProperties) == 0 {
			property = asSchema(s.AdditionalProperties)
		}
		if filled, differs := f.fill(property, item); differs {
			patch[name] = filled
		}
	}
	for name, property := range s.Properties {
		if _, present := object[name]; present || f.open[property] {
			continue
		}
		if initial, found := f.defaultOf(property); found {
			f.open[property] = true
			patch[name], _ = f.fill(property, initial)
			delete(f.open, property)
		}
	}
	return patch
}

func (f *filler) fillItems(s *jsonschema.Schema, list []any) (_ []any, changed bool) {
	f.spend(len(list))
	tuple, rest := s.PrefixItems, s.Items2020
	if rest == nil {
		rest = asSchema(s.Items)
	}
	for i, item := range list {
		items := rest
		if i < len(tuple) {
			items = tuple[i]
		}
		if filled, differs := f.fill(items, item); differs {
			if !changed {
				list, changed = slices.Clone(list), true
			}
			list[i] = filled
		}
	}
	return list, changed
}

func (f *filler) defaultOf(s *jsonschema.Schema) (any, bool) {
	for ; s != nil; s = s.Ref {
		if s.Default != nil {
			initial, err := f.meter.Admit(*s.Default)
			f.spend(4 + f.meter.Size(initial)/4)
			return initial, err == nil
		}
	}
	return nil, false
}
