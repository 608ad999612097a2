package schema

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

// maxChain bounds the subschemas that lead one to the next on a single value.
const maxChain = 64

// alongside lists the subschemas that apply to the same value as s.
func alongside(s *jsonschema.Schema) []*jsonschema.Schema {
	list := slices.Concat([]*jsonschema.Schema{s.Ref, s.RecursiveRef, s.Not, s.If, s.Then, s.Else}, s.AllOf, s.AnyOf, s.OneOf)
	if s.DynamicRef != nil {
		list = append(list, s.DynamicRef.Ref)
	}
	list = slices.AppendSeq(list, maps.Values(s.DependentSchemas))
	for _, dependency := range s.Dependencies {
		list = append(list, asSchema(dependency))
	}
	return slices.DeleteFunc(list, isNil)
}

// beneath lists the subschemas that apply to the members of s's value.
func beneath(s *jsonschema.Schema) []*jsonschema.Schema {
	tuple, _ := s.Items.([]*jsonschema.Schema)
	list := slices.Concat([]*jsonschema.Schema{
		s.PropertyNames, s.UnevaluatedProperties, s.Contains, s.Items2020, s.UnevaluatedItems, s.ContentSchema,
		asSchema(s.AdditionalProperties), asSchema(s.Items), asSchema(s.AdditionalItems),
	}, s.PrefixItems, tuple)
	list = slices.AppendSeq(list, maps.Values(s.Properties))
	list = slices.AppendSeq(list, maps.Values(s.PatternProperties))
	return slices.DeleteFunc(list, isNil)
}

func asSchema(keyword any) *jsonschema.Schema {
	s, _ := keyword.(*jsonschema.Schema)
	return s
}

func isNil(s *jsonschema.Schema) bool { return s == nil }

// checkChains refuses a schema that comes back to itself, or goes on too long, without going into the value.
func checkChains(parts map[string]*jsonschema.Schema) error {
	const open = -1
	lengths := map[*jsonschema.Schema]int{}
	var measure func(s *jsonschema.Schema) error
	measure = func(s *jsonschema.Schema) error {
		if lengths[s] == open {
			return fmt.Errorf("the schema at %q refers to itself without end", shorten(strings.TrimPrefix(s.Location, rootURL)))
		}
		if lengths[s] > 0 {
			return nil
		}
		lengths[s] = open
		longest := 0
		for _, next := range alongside(s) {
			if err := measure(next); err != nil {
				return err
			}
			longest = max(longest, lengths[next])
		}
		if lengths[s] = longest + 1; lengths[s] > maxChain {
			return fmt.Errorf("the schema has a chain of references longer than the limit of %d", maxChain)
		}
		return nil
	}
	for _, location := range slices.Sorted(maps.Keys(parts)) {
		if err := measure(parts[location]); err != nil {
			return err
		}
	}
	return nil
}

// propertyNames lists, in order, the properties that s and the subschemas alongside it declare.
func propertyNames(s *jsonschema.Schema) []string {
	var names []string
	seen := map[*jsonschema.Schema]bool{nil: true}
	for queue := []*jsonschema.Schema{s}; len(queue) > 0; queue = queue[1:] {
		if s := queue[0]; !seen[s] {
			seen[s] = true
			names = slices.AppendSeq(names, maps.Keys(s.Properties))
			queue = append(queue, alongside(s)...)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}
