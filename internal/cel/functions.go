package cel

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/google/cel-go/common/decls"
	bindings "github.com/google/cel-go/common/functions"
	"github.com/google/cel-go/common/operators"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"

	"github.com/light-workflow/light-workflow/internal/value"
)

// builtin is cel-go's implementation of a function.
type builtin func(args ...ref.Val) ref.Val

// rule stands in for a builtin that does not do quite what a workflow needs.
type rule func(r *run, builtin builtin, args []ref.Val) ref.Val

var rules = map[string]rule{
	operators.Add: arithmetic, operators.Subtract: arithmetic, operators.Multiply: arithmetic,
	operators.Divide: arithmetic, operators.Modulo: modulo,
	operators.Less: comparison(-1), operators.LessEquals: comparison(-1, 0),
	operators.Greater: comparison(1), operators.GreaterEquals: comparison(0, 1),
	operators.Equals: func(r *run, _ builtin, args []ref.Val) ref.Val { return comparison(0)(r, equal, args) },
	operators.NotEquals: func(r *run, _ builtin, args []ref.Val) ref.Val {
		return types.Bool(comparison(0)(r, equal, args) != types.True)
	},
	operators.Index: func(_ *run, _ builtin, args []ref.Val) ref.Val { return index(args[0], args[1]) },

	"math.ceil": rounding, "math.floor": rounding, "math.round": rounding, "math.trunc": rounding,
	"math.isNaN": ofDouble, "math.isInf": ofDouble, "math.isFinite": ofDouble,
	"sort": sorting, "@sortByAssociatedKeys": sorting,
	"string": toString, "json.encode": toJSON,

	"getFullYear": inZone, "getMonth": inZone, "getDayOfYear": inZone, "getDayOfMonth": inZone, "getDate": inZone,
	"getDayOfWeek": inZone, "getHours": inZone, "getMinutes": inZone, "getSeconds": inZone, "getMilliseconds": inZone,
}

func equal(args ...ref.Val) ref.Val { return types.Equal(args[0], args[1]) }

func toString(_ *run, builtin builtin, args []ref.Val) ref.Val {
	if b, ok := args[0].(bigInt); ok {
		return types.String(b.n.String())
	}
	return builtin(args...)
}

// toJSON keeps integers exact and the text stable, which cel-go's encoder does not.
func toJSON(r *run, _ builtin, args []ref.Val) ref.Val {
	v, err := r.unwrap(args[0])
	if err != nil {
		return types.WrapErr(err)
	}
	return types.String(value.Encode(v))
}

// inZone keeps an expression from reading the node's time zone.
func inZone(_ *run, builtin builtin, args []ref.Val) ref.Val {
	if zone, _ := args[len(args)-1].(types.String); zone == "Local" || zone == "localtime" {
		return builtin(args[0])
	}
	return builtin(args...)
}

// function is one of CEL's functions or operators.
type function struct {
	name      string
	overloads []*decls.OverloadDecl
	binding   *bindings.Overload // picks the overload by the arguments' types
}

var functions = sync.OnceValue(func() map[string]*function {
	all := map[string]*function{}
	for name, declared := range environment().Functions() {
		bound, err := declared.Bindings()
		if err != nil {
			panic(fmt.Sprintf("cel: %v", err))
		}
		if i := slices.IndexFunc(bound, func(b *bindings.Overload) bool { return b.Operator == name }); i >= 0 {
			all[name] = &function{name, declared.OverloadDecls(), bound[i]}
		}
	}
	return all
})

func (f *function) accepts(member bool, count int) bool {
	return slices.ContainsFunc(f.overloads, func(o *decls.OverloadDecl) bool {
		return o.IsMemberFunction() == member && len(o.ArgTypes()) == count
	})
}

// usage lists the shapes in which f can be called.
func (f *function) usage() string {
	var shapes []string
	for _, o := range f.overloads {
		receiver, args := "", []string{"a", "b", "c", "d", "e"}[:len(o.ArgTypes())]
		if o.IsMemberFunction() {
			receiver, args = "a.", args[1:]
		}
		if shape := receiver + f.name + "(" + strings.Join(args, ", ") + ")"; !slices.Contains(shapes, shape) {
			shapes = append(shapes, shape)
		}
	}
	return strings.Join(shapes, " or ")
}

func (f *function) operation() operation {
	cost, rule, builtin := costOf(f.name), rules[f.name], f.call
	return func(r *run, args []ref.Val) ref.Val {
		r.pay(cost(r, args))
		if rule != nil {
			return rule(r, builtin, args)
		}
		return builtin(args...)
	}
}

func (f *function) call(args ...ref.Val) ref.Val {
	var result ref.Val
	switch b := f.binding; {
	case b.OperandTrait != 0 && !args[0].Type().HasTrait(b.OperandTrait):
		result = types.NoSuchOverloadErr()
	case len(args) == 1 && b.Unary != nil:
		result = b.Unary(args[0])
	case len(args) == 2 && b.Binary != nil:
		result = b.Binary(args[0], args[1])
	default:
		result = b.Function(args...)
	}
	if failure, ok := result.(*types.Err); ok {
		return types.NewErr("%s", f.describe(failure.Error(), args))
	}
	return result
}

// describe words an error without the data, which cel-go puts in quotes or brackets, or after a colon.
func (f *function) describe(message string, args []ref.Val) string {
	const longest = 100
	name := f.name
	if symbol, ok := operators.FindReverse(name); ok {
		name = symbol
	}
	kinds := make([]string, len(args))
	for i, arg := range args {
		kinds[i] = typeName(arg)
	}
	given := strings.Join(kinds, " and ")
	if strings.HasPrefix(message, "no such overload") {
		return fmt.Sprintf("%s cannot be applied to %s", name, given)
	}
	if i := strings.IndexAny(message, ":(\"`"); i >= 0 {
		message = strings.TrimSpace(message[:i])
	}
	quotesData := slices.ContainsFunc(args, func(arg ref.Val) bool {
		text, _ := arg.(types.String)
		return len(text) > 3 && strings.Contains(message, string(text[:4]))
	})
	if quotesData || len(message) > longest || !strings.Contains(message, " ") {
		return fmt.Sprintf("%s failed on this %s", name, given)
	}
	return fmt.Sprintf("%s failed on %s: %s", name, given, message)
}
