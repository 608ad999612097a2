package cel

import (
	"strings"

	"github.com/google/cel-go/common/operators"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/common/types/traits"

	"github.com/light-workflow/light-workflow/internal/eval"
)

// The memory that a list and a map take before they hold anything.
const (
	emptyList = 128
	emptyMap  = 384
)

// cost gives the most bytes that a call goes through, and the most memory that it takes.
type cost func(r *run, args []ref.Val) (work, memory int)

func costOf(function string) cost {
	switch function {
	case operators.Less, operators.LessEquals, operators.Greater, operators.GreaterEquals, operators.Index,
		"size", "startsWith", "endsWith", "contains", "trim", "type", "dyn":
		return readCost
	case operators.Add:
		return func(_ *run, args []ref.Val) (int, int) { return 0, shallow(args[0]) + shallow(args[1]) }
	case operators.Equals, operators.NotEquals:
		return equalCost
	case operators.In:
		return inCost
	case "cel.@mapInsert":
		return func(_ *run, args []ref.Val) (int, int) { return 0, 2*eval.Entry + shallow(args[len(args)-1]) }
	case "indexOf", "lastIndexOf":
		return func(_ *run, args []ref.Val) (int, int) {
			return eval.Times(shallow(args[0]), shallow(args[1])) / eval.Item, 4 * (shallow(args[0]) + shallow(args[1]))
		}
	case "distinct", "sets.contains", "sets.equivalent", "sets.intersects":
		return pairsCost
	case "sort", "@sortByAssociatedKeys":
		return func(r *run, args []ref.Val) (int, int) { return 16 * r.toRead(args[len(args)-1]), 4 * shallow(args[0]) }
	case "flatten", "json.encode":
		return func(r *run, args []ref.Val) (int, int) { return 0, 8 * r.toCopy(args[0]) }
	case "format":
		return func(r *run, args []ref.Val) (int, int) { return 0, 32 * (shallow(args[0]) + r.toCopy(args[1])) }
	case "join":
		return joinCost
	case "split":
		return func(_ *run, args []ref.Val) (int, int) { return 0, 2 * eval.Item * (occurrences(args) + 1) }
	case "replace":
		return func(_ *run, args []ref.Val) (int, int) {
			return 0, shallow(args[0]) + eval.Times(occurrences(args), len(text(args[2])))
		}
	case "matches":
		return func(_ *run, args []ref.Val) (int, int) {
			return eval.Times(shallow(args[0])+eval.Step, eval.Pattern(text(args[1]))), 0
		}
	case "lists.range":
		return func(_ *run, args []ref.Val) (int, int) {
			count, _ := args[0].(types.Int)
			return 0, eval.Times(max(int(count), 0), 2*eval.Item)
		}
	}
	return copyCost
}

// readCost is for looking at text, at the speed of comparing memory.
func readCost(_ *run, args []ref.Val) (work, memory int) {
	for _, arg := range args {
		if _, ok := arg.(types.Bytes); ok || text(arg) != "" {
			work += shallow(arg) / 4
		}
	}
	return work, 0
}

// copyCost is for everything that is linear. Functions on strings go by way of a copy in runes.
func copyCost(_ *run, args []ref.Val) (work, memory int) {
	for _, arg := range args {
		memory += 6 * (shallow(arg) - eval.Item)
	}
	return 0, memory
}

func equalCost(r *run, args []ref.Val) (work, memory int) {
	_, left := args[0].(traits.Iterable)
	if _, right := args[1].(traits.Iterable); left && right && size(args[0]) == size(args[1]) {
		return r.toRead(args[0]), 0
	}
	return readCost(r, args)
}

func inCost(r *run, args []ref.Val) (work, memory int) {
	if _, isList := args[1].(traits.Lister); isList {
		return r.toRead(args[1]), 0
	}
	return readCost(r, args)
}

// pairsCost is for comparing every item of one list with every item of another.
func pairsCost(r *run, args []ref.Val) (work, memory int) {
	first, last := args[0], args[len(args)-1]
	return eval.Times(r.toRead(first), size(last)) / 4, shallow(first)
}

func joinCost(r *run, args []ref.Val) (work, memory int) {
	separators := eval.Times(size(args[0]), len(text(args[len(args)-1])))
	return 0, 2 * (r.toCopy(args[0]) + separators)
}

func occurrences(args []ref.Val) int { return strings.Count(text(args[0]), text(args[1])) }

// text is empty for anything but a string.
func text(v ref.Val) string {
	s, _ := v.(types.String)
	return string(s)
}

// size is zero for anything but a list or a map.
func size(v ref.Val) int {
	if _, ok := v.(traits.Iterable); !ok {
		return 0
	}
	sizer, _ := v.(traits.Sizer)
	count, _ := sizer.Size().(types.Int)
	return int(count)
}

// shallow is the weight of a copy of v that shares v's items.
func shallow(v ref.Val) int {
	switch v := v.(type) {
	case types.String:
		return eval.Item + len(v)
	case types.Bytes:
		return eval.Item + len(v)
	case bigInt:
		return eval.Shallow(v.n)
	case traits.Mapper:
		return eval.Item + eval.Entry*size(v)
	}
	return eval.Item + eval.Item*size(v)
}

// toRead is the work of going through all of v, and toCopy the memory for a copy of it.
func (r *run) toRead(v ref.Val) int { return r.deep(v, r.budget.MostWork()) }
func (r *run) toCopy(v ref.Val) int { return r.deep(v, r.budget.MostMemory()) }

// deep is eval.Deep for CEL's values.
func (r *run) deep(v ref.Val, most int) int {
	weight := eval.Item
	switch v := v.(type) {
	case *list:
		weight = eval.Deep(v.items, most)
	case *object:
		weight = eval.Deep(v.fields, most)
	case traits.Iterable:
		fields, isMap := v.(traits.Mapper)
		for item := range each(v) {
			if isMap {
				weight += eval.Entry + r.deep(fields.Get(item), most-weight)
			}
			if weight += r.deep(item, most-weight); weight > most {
				return eval.TooMuch
			}
		}
	default:
		weight = shallow(v)
	}
	r.pay(min(weight, 32*eval.Step), 0) // weighing takes time too
	return weight
}
