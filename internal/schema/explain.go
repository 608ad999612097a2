package schema

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/santhosh-tekuri/jsonschema/v6/kind"

	"github.com/light-workflow/light-workflow/internal/nearest"
)

// maxHints bounds the searches for a near name in one check.
const maxHints = 200

// explainer turns the library's tree of reasons into the few that a person needs.
type explainer struct {
	value   any
	parts   map[string]*jsonschema.Schema
	lenient Leniency
	// names remembers propertyNames by location.
	names map[string][]string
	hints int
}

func (e *explainer) explain(reasons *jsonschema.ValidationError) []Misfit {
	e.names = map[string][]string{}
	misfits := e.misfits(reasons)
	slices.SortFunc(misfits, compareMisfits)
	misfits = slices.CompactFunc(misfits, func(a, b Misfit) bool { return compareMisfits(a, b) == 0 })
	for i, misfit := range misfits {
		if misfit.types != nil {
			misfits[i].Message = wrongType(misfit.types, e.at(misfit.Path))
		}
	}
	return misfits
}

func (e *explainer) at(path []string) any {
	v := e.value
	for _, key := range path {
		v = member(v, key)
	}
	return v
}

func (e *explainer) misfits(reason *jsonschema.ValidationError) (misfits []Misfit) {
	path := reason.InstanceLocation
	if _, forbidden := reason.ErrorKind.(*kind.FalseSchema); forbidden {
		if parent, ok := strings.CutSuffix(reason.SchemaURL, "/unevaluatedProperties"); ok && len(path) > 0 {
			return e.unevaluated(parent, path)
		}
		return []Misfit{{Path: path, Message: "is not allowed here", OfKey: true}}
	}
	if text, ok := e.at(path).(string); ok && e.lenient.Passes != nil && e.lenient.Passes(text) {
		return nil
	}
	switch k := reason.ErrorKind.(type) {
	case *kind.Schema, *kind.Group, *kind.Reference, *kind.AllOf:
		for _, cause := range reason.Causes {
			misfits = append(misfits, e.misfits(cause)...)
		}
	case *kind.AnyOf:
		return e.closest(reason)
	case *kind.OneOf:
		if k.Subschemas == nil {
			return e.closest(reason)
		}
		return []Misfit{{Path: path, Message: e.ambiguous(reason.SchemaURL, k.Subschemas)}}
	case *kind.Type:
		return []Misfit{{Path: path, types: k.Want}}
	case *kind.Required:
		return required(path, k.Missing, "is required")
	case *kind.DependentRequired:
		return required(path, k.Missing, "is required with "+strconv.Quote(shorten(k.Prop)))
	case *kind.Dependency:
		return required(path, k.Missing, "is required with "+strconv.Quote(shorten(k.Prop)))
	case *kind.AdditionalProperties:
		for _, name := range k.Properties {
			misfits = append(misfits, e.unknown(reason.SchemaURL, below(path, name))...)
		}
	case *kind.PropertyNames:
		return []Misfit{{Path: below(path, k.Property), Message: "is not an allowed name", OfKey: true}}
	default:
		return []Misfit{{Path: path, Message: e.message(reason)}}
	}
	return misfits
}

func below(path []string, key string) []string { return append(slices.Clip(path), key) }

func required(path, names []string, message string) (misfits []Misfit) {
	for _, name := range names {
		misfits = append(misfits, Misfit{Path: below(path, name), Message: message, missing: true})
	}
	return misfits
}

func (e *explainer) known(location string) []string {
	names, found := e.names[location]
	if !found {
		names = propertyNames(e.parts[location])
		e.names[location] = names
	}
	return names
}

func (e *explainer) unknown(location string, path []string) []Misfit {
	name := path[len(path)-1]
	if e.lenient.Extensions && strings.HasPrefix(name, "x-") {
		return nil
	}
	message := "is not a known field"
	if e.hints++; e.hints <= maxHints {
		message += nearest.Hint(name, e.known(location))
	}
	return []Misfit{{Path: path, Message: message, OfKey: true}}
}

// unevaluated words a field that no passing subschema took, which may be one that a failing subschema declares.
func (e *explainer) unevaluated(location string, path []string) []Misfit {
	if _, declared := slices.BinarySearch(e.known(location), path[len(path)-1]); declared {
		return []Misfit{{Path: path, Message: "does not go with the other fields here", OfKey: true}}
	}
	return e.unknown(location, path)
}

// closest explains a failed anyOf or oneOf by the alternative that the value was most likely meant to be.
func (e *explainer) closest(reason *jsonschema.ValidationError) []Misfit {
	path := reason.InstanceLocation
	var types []string
	var candidates [][]Misfit
	for _, cause := range reason.Causes {
		switch misfits := e.misfits(cause); {
		case len(misfits) == 0:
			return nil
		case misfits[0].types != nil && len(misfits[0].Path) == len(path):
			types = append(types, misfits[0].types...)
		default:
			candidates = append(candidates, misfits)
		}
	}
	if len(candidates) == 0 {
		slices.Sort(types)
		return []Misfit{{Path: path, types: slices.Compact(types)}}
	}
	if names := eachLacksOne(candidates, len(path)); len(names) > 1 {
		return []Misfit{{Path: path, Message: "needs " + either(names[:min(len(names), maxChoices)])}}
	}
	// Misfits among the value's own fields say that it is another alternative. Deeper ones do not.
	shallow := func(misfits []Misfit) (n int) {
		for _, misfit := range misfits {
			if len(misfit.Path) <= len(path)+1 {
				n++
			}
			if len(misfit.Path) == len(path)+1 && (misfit.OfKey || misfit.missing) {
				n++
			}
		}
		return n
	}
	best, least := candidates[0], shallow(candidates[0])
	for _, candidate := range candidates[1:] {
		if n := shallow(candidate); cmp.Or(n-least, len(candidate)-len(best)) < 0 {
			best, least = candidate, n
		}
	}
	return best
}

// eachLacksOne returns the missing fields if each alternative lacks one field and nothing else.
func eachLacksOne(candidates [][]Misfit, depth int) (names []string) {
	for _, misfits := range candidates {
		if len(misfits) != 1 || !misfits[0].missing || len(misfits[0].Path) != depth+1 {
			return nil
		}
		names = append(names, strconv.Quote(shorten(misfits[0].Path[depth])))
	}
	return slices.Compact(names)
}
