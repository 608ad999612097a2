package cel

import (
	"cmp"
	"slices"

	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/common/types/traits"

	"github.com/light-workflow/light-workflow/internal/eval"
)

// same does nothing. Like every operation it counts a step, so no loop runs unwatched.
func same(_ *run, args []ref.Val) ref.Val { return args[0] }

// field reads a key. A path through a missing key is null.
func field(name string) operation {
	var key ref.Val = types.String(name)
	return func(_ *run, args []ref.Val) ref.Val {
		switch v := args[0].(type) {
		case *object:
			return wrap(v.fields[name])
		case traits.Mapper, types.Null:
			return index(v, key)
		}
		return types.NewErr("cannot read .%s of type %s", name, typeName(args[0]))
	}
}

func has(name string) operation {
	return func(_ *run, args []ref.Val) ref.Val {
		if v, ok := args[0].(traits.Mapper); ok {
			return v.Contains(types.String(name))
		}
		return types.False
	}
}

// index reads v[key], which is null if there is nothing there.
func index(v, key ref.Val) ref.Val {
	switch v := v.(type) {
	case types.Null:
		return v
	case traits.Mapper:
		if isKey(key) {
			if item, found := v.Find(key); found {
				return item
			}
		}
		return types.NullValue
	case traits.Lister:
		if i, err := types.IndexOrError(key); err == nil {
			if i < 0 || i >= size(v) {
				return types.NullValue
			}
			return v.Get(types.Int(i))
		}
	}
	return types.NewErr("cannot index %s with %s", typeName(v), typeName(key))
}

func isKey(v ref.Val) bool {
	switch v.(type) {
	case types.String, types.Int, types.Uint, types.Double, types.Bool:
		return true
	}
	return false
}

func mapKey(_ *run, args []ref.Val) ref.Val {
	if !isKey(args[0]) {
		return types.NewErr("a map's key cannot be of type %s", typeName(args[0]))
	}
	return args[0]
}

// truth reads an operand of &&, ||, ! or ?:, where null is false.
func truth(_ *run, args []ref.Val) ref.Val {
	switch v := args[0].(type) {
	case types.Bool:
		return v
	case types.Null:
		return types.False
	}
	return types.NewErr("a condition must be true, false or null, but its type is %s", typeName(args[0]))
}

// built pays for a list or a map that is written out, and so is no longer than the expression.
func built(r *run, args []ref.Val) ref.Val {
	if _, isMap := args[0].(traits.Mapper); isMap {
		r.pay(0, emptyMap)
	}
	r.pay(0, emptyList+shallow(args[0]))
	return args[0]
}

// accumulate is the + with which a macro counts, or appends to its own list in place.
func accumulate(r *run, args []ref.Val) ref.Val {
	r.pay(0, 2*eval.Item)
	sum, _ := args[0].(traits.Adder)
	return sum.Add(args[1])
}

// inOrder checks what a macro goes through, and gives a map's keys an order.
func inOrder(r *run, args []ref.Val) ref.Val {
	switch v := args[0].(type) {
	case traits.Lister:
		return v
	case traits.Mapper:
		r.pay(4*shallow(v), shallow(v))
		keys := slices.SortedFunc(each(v), func(a, b ref.Val) int {
			return cmp.Or(cmp.Compare(typeName(a), typeName(b)), order(a, b))
		})
		return &orderedMap{v, types.NewRefValList(adapter{}, keys)}
	}
	return types.NewErr("cannot go through the items of %s: it is not a list or a map", typeName(args[0]))
}

// order compares two values of one type that has an order.
func order(a, b ref.Val) int {
	comparer, _ := a.(traits.Comparer)
	result, _ := comparer.Compare(b).(types.Int)
	return int(result)
}

type orderedMap struct {
	traits.Mapper
	keys traits.Lister
}

func (m *orderedMap) Iterator() traits.Iterator { return m.keys.Iterator() }
