package cel

import (
	"strings"

	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/common/types/traits"
)

// required reads a key that must be there.
func required(name string) operation {
	var key ref.Val = types.String(name)
	return func(_ *run, args []ref.Val) ref.Val {
		fields, ok := args[0].(traits.Mapper)
		if !ok {
			return types.NewErr("cannot read .%s of type %s", name, typeName(args[0]))
		}
		if v, found := fields.Find(key); found {
			return v
		}
		return types.NewErr("there is no key %q; if it is optional, guard it with has()", name)
	}
}

// requiredIndex reads v[key]. Its errors do not quote the key, which may be data.
func requiredIndex(r *run, args []ref.Val) ref.Val {
	r.pay(readCost(r, args[1:]))
	switch v := args[0].(type) {
	case traits.Mapper:
		if !isKey(args[1]) || v.Contains(args[1]) != types.True {
			return types.NewErr("a map has no such key; if it is optional, guard it with `in`")
		}
	case traits.Lister:
		if i, err := types.IndexOrError(args[1]); err == nil && (i < 0 || i >= size(v)) {
			return types.NewErr("an index is out of range for a list of %d", size(v))
		}
	case types.Null:
		return types.NewErr("cannot index null")
	}
	return index(args[0], args[1])
}

// boolean reads an operand of &&, ||, ! or ?: in a rule, where !null must not be true.
func boolean(_ *run, args []ref.Val) ref.Val {
	if _, ok := args[0].(types.Bool); !ok {
		return types.NewErr("a condition must be true or false, but its type is %s", typeName(args[0]))
	}
	return args[0]
}

// ruleFunctions stand for the native operators that CEL lacks. Each takes two arguments.
var ruleFunctions = map[string]operation{
	"contains_ignore_case": containsIgnoreCase,
	"in_list": func(r *run, args []ref.Val) ref.Val {
		if _, ok := args[1].(traits.Lister); !ok {
			return types.NewErr("in_list needs a list, and was given %s", typeName(args[1]))
		}
		return contains(r, args[1], args[0])
	},
	"contains_any": containsEach(types.True),
	"contains_all": containsEach(types.False),
}

func containsIgnoreCase(r *run, args []ref.Val) ref.Val {
	r.pay(copyCost(r, args))
	whole, isText := args[0].(types.String)
	part, bothText := args[1].(types.String)
	if !isText || !bothText {
		return types.NewErr("contains_ignore_case cannot be applied to %s and %s", typeName(args[0]), typeName(args[1]))
	}
	return types.Bool(strings.Contains(strings.ToLower(string(whole)), strings.ToLower(string(part))))
}

// containsEach stops at the first item for which contains gives decisive.
func containsEach(decisive types.Bool) operation {
	return func(r *run, args []ref.Val) ref.Val {
		parts, ok := args[1].(traits.Lister)
		if !ok {
			return types.NewErr("contains_any and contains_all need a list, and were given %s", typeName(args[1]))
		}
		for part := range each(parts) {
			if found := contains(r, args[0], part); found != !decisive {
				return found
			}
		}
		return !decisive
	}
}

// contains looks for an item in a list, a key in a map, or text in a string.
func contains(r *run, whole, part ref.Val) ref.Val {
	r.pay(inCost(r, []ref.Val{part, whole}))
	_, isText := part.(types.String)
	switch whole := whole.(type) {
	case traits.Lister:
		return whole.Contains(part)
	case traits.Mapper:
		return types.Bool(isKey(part) && whole.Contains(part) == types.True)
	case types.String:
		if isText {
			return types.Bool(strings.Contains(string(whole), text(part)))
		}
	}
	return types.NewErr("cannot look for %s in %s", typeName(part), typeName(whole))
}
