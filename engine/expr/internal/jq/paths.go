package jq

import (
	"maps"

	"github.com/light-workflow/light-workflow/internal/eval"
)

// pathsCost is for changing the input at some paths, which copies each array and object on the way
// to them once. The paths must be of one length: otherwise one could lead through a value that
// another has just put there, and that was never weighed.
func pathsCost(input any, values []any, most int) int {
	const longest = 256
	paths, _ := values[0].([]any)
	var previous []any
	weight := 0
	for i, path := range paths {
		steps, _ := path.([]any)
		if i > 0 && len(steps) != len(previous) || len(steps) > longest || weight > most {
			return eval.TooMuch
		}
		v, copied := input, i > 0
		for depth, step := range steps {
			if !copied {
				weight += copyCost(v)
			}
			var growth int
			if v, growth = follow(v, step); growth >= eval.TooMuch {
				return eval.TooMuch
			}
			weight += growth
			copied = copied && step == previous[depth]
		}
		previous = steps
	}
	return weight
}

// copyCost goes by an array's capacity, as gojq's copy does.
func copyCost(v any) int {
	if items, ok := v.([]any); ok {
		v = items[:cap(items)]
	}
	return eval.Entry*8 + eval.Shallow(v)
}

// follow returns what is at a key or an index of v, and the weight that v gains by having it.
func follow(v, step any) (item any, growth int) {
	switch step := step.(type) {
	case string:
		object, _ := v.(map[string]any)
		return object[step], eval.Entry
	case int:
		items, isArray := v.([]any)
		if !isArray && v != nil {
			break // gojq reads a string at an index, but cannot change it there
		}
		if step < 0 {
			step += len(items)
		}
		if step >= len(items) {
			return nil, eval.Times(step, 2*eval.Item)
		}
		if step >= 0 {
			return items[step], 0
		}
	}
	return nil, eval.TooMuch
}

// deletePaths is the jq function _without(paths), for paths that pathsCost has accepted.
func deletePaths(input any, args []any) any {
	paths, _ := args[0].([]any)
	if len(paths) == 0 {
		return input
	}
	all := make([][]any, len(paths))
	for i, path := range paths {
		all[i], _ = path.([]any)
	}
	if len(all[0]) == 0 {
		return nil
	}
	return without(input, all)
}

func without(v any, paths [][]any) any {
	items, isArray := v.([]any)
	below := map[any][][]any{}
	for _, path := range paths {
		step := path[0]
		if i, ok := step.(int); ok && i < 0 {
			step = i + len(items)
		}
		below[step] = append(below[step], path[1:])
	}
	last := len(paths[0]) == 1
	if isArray {
		kept := make([]any, 0, len(items))
		for i, item := range items {
			if rest := below[i]; rest == nil {
				kept = append(kept, item)
			} else if !last {
				kept = append(kept, without(item, rest))
			}
		}
		return kept
	}
	object, isObject := v.(map[string]any)
	if !isObject {
		return v
	}
	kept := maps.Clone(object)
	for step, rest := range below {
		key, _ := step.(string)
		if item, found := kept[key]; found && !last {
			kept[key] = without(item, rest)
		} else {
			delete(kept, key)
		}
	}
	return kept
}
