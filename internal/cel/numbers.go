package cel

import (
	"math"
	"math/big"
	"slices"

	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/common/types/traits"

	"github.com/light-workflow/light-workflow/internal/value"
)

// Data has one form for each number, so a price is an int when it is 5.00 and a double when it is
// 5.50. CEL keeps the two apart, and these rules bring them together.

// number returns v as a value, or nil if it is not a number.
func number(v ref.Val) any {
	switch v := v.(type) {
	case types.Int:
		return int(v)
	case types.Uint:
		return new(big.Int).SetUint64(uint64(v))
	case types.Double, bigInt:
		return v.Value()
	}
	return nil
}

// compareNumbers orders two numbers exactly, where cel-go would round an integer to a double.
func compareNumbers(a, b ref.Val) (int, bool) { return value.CompareNumbers(number(a), number(b)) }

// toDouble leaves anything but a 64-bit integer as it is.
func toDouble(v ref.Val) ref.Val {
	switch v := v.(type) {
	case types.Int:
		return types.Double(v)
	case types.Uint:
		return types.Double(v)
	}
	return v
}

// promote gives two numbers one type, where there is one that holds both.
func promote(a, b ref.Val) (ref.Val, ref.Val) {
	if a.Type() == b.Type() || number(a) == nil || number(b) == nil {
		return a, b
	}
	if a.Type() == types.DoubleType || b.Type() == types.DoubleType {
		return toDouble(a), toDouble(b)
	}
	for _, to := range []ref.Type{types.IntType, types.UintType} {
		if x, y := a.ConvertToType(to), b.ConvertToType(to); !types.IsError(x) && !types.IsError(y) {
			return x, y
		}
	}
	return a, b
}

func arithmetic(_ *run, builtin builtin, args []ref.Val) ref.Val {
	a, b := promote(args[0], args[1])
	if growing, ok := a.(traits.MutableLister); ok { // cel.bind makes one of an empty list
		a = growing.ToImmutableList()
	}
	return builtin(a, b)
}

func modulo(r *run, builtin builtin, args []ref.Val) ref.Val {
	a, b := promote(args[0], args[1])
	x, isDouble := a.(types.Double)
	if y, bothDoubles := b.(types.Double); isDouble && bothDoubles {
		return types.Double(math.Mod(float64(x), float64(y)))
	}
	return arithmetic(r, builtin, args)
}

// comparison makes an operator that holds when the order of two numbers is one of those given.
func comparison(orders ...int) rule {
	return func(_ *run, builtin builtin, args []ref.Val) ref.Val {
		if args[0].Type() != args[1].Type() || args[0].Type() == bigIntType {
			if order, ok := compareNumbers(args[0], args[1]); ok {
				return types.Bool(slices.Contains(orders, order))
			}
		}
		return builtin(args...)
	}
}

// rounding leaves an integer as it is.
func rounding(_ *run, builtin builtin, args []ref.Val) ref.Val {
	if _, isDouble := args[0].(types.Double); !isDouble && number(args[0]) != nil {
		return args[0]
	}
	return builtin(args...)
}

func ofDouble(_ *run, builtin builtin, args []ref.Val) ref.Val { return builtin(toDouble(args[0])) }

// sorting is sort and sortBy, whose last argument holds the keys.
func sorting(_ *run, builtin builtin, args []ref.Val) ref.Val {
	items, isList := args[0].(traits.Lister)
	keys, bothLists := args[len(args)-1].(traits.Lister)
	if !isList || !bothLists {
		return builtin(args...)
	}
	type keyed struct{ key, item ref.Val }
	var all []keyed
	mixed := false
	for key := range each(keys) {
		if number(key) == nil {
			return builtin(args...)
		}
		all = append(all, keyed{key, items.Get(types.Int(len(all)))})
		mixed = mixed || key.Type() != all[0].key.Type()
	}
	if !mixed {
		return builtin(args...)
	}
	slices.SortStableFunc(all, func(a, b keyed) int {
		if x, y := toDouble(a.key), toDouble(b.key); x.Type() == types.DoubleType && y.Type() == types.DoubleType && x != y {
			return order(x, y)
		}
		exact, _ := compareNumbers(a.key, b.key)
		return exact
	})
	sorted := make([]ref.Val, len(all))
	for i := range all {
		sorted[i] = all[i].item
	}
	return types.NewRefValList(adapter{}, sorted)
}
