package cel

import (
	"fmt"
	"slices"
	"strings"

	"github.com/google/cel-go/common/ast"
	"github.com/google/cel-go/common/operators"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/interpreter"

	"github.com/light-workflow/light-workflow/internal/eval"
)

var typeNames = map[string]*types.Type{
	"bool": types.BoolType, "bytes": types.BytesType, "double": types.DoubleType, "int": types.IntType,
	"list": types.ListType, "map": types.MapType, "null_type": types.NullType, "string": types.StringType,
	"type": types.TypeType, "uint": types.UintType,
}

// rewriter turns a parsed expression into one whose calls are our operations.
type rewriter struct {
	ast.ExprFactory
	variables   []string
	policy      *Policy  // nil in context flow
	locals      []string // bound by the macros around the expression being rewritten
	isDoubleNot func(id int64) bool
	lastID      int64
	operations  map[int64]operation
	mistake     string
	mistakeID   int64
}

func (r *rewriter) id() int64 {
	r.lastID++
	return r.lastID
}

func (r *rewriter) refuse(e ast.Expr, message string) ast.Expr {
	if r.mistake == "" {
		r.mistake, r.mistakeID = message, e.ID()
	}
	return e
}

// apply makes a call that plan will replace with op.
func (r *rewriter) apply(op operation, args ...ast.Expr) ast.Expr {
	id := r.id()
	r.operations[id] = op
	return r.NewCall(id, "@operation", args...)
}

func (r *rewriter) plan(planned interpreter.InterpretableV2) (interpreter.InterpretableV2, error) {
	if call, ok := planned.(interpreter.InterpretableCall); ok && r.operations[call.ID()] != nil {
		return &node{id: call.ID(), op: r.operations[call.ID()], args: call.Args()}, nil
	}
	return planned, nil
}

func (r *rewriter) rewrite(e ast.Expr) ast.Expr {
	if r.policy != nil {
		if ruled := r.ruled(e); ruled != nil {
			return ruled
		}
	}
	switch e.Kind() {
	case ast.LiteralKind:
		return e
	case ast.IdentKind:
		return r.identifier(e)
	case ast.SelectKind:
		s := e.AsSelect()
		if s.IsTestOnly() {
			return r.apply(has(s.FieldName()), r.rewrite(s.Operand()))
		}
		return r.apply(field(s.FieldName()), r.rewrite(s.Operand()))
	case ast.CallKind:
		return r.call(e)
	case ast.ListKind:
		return r.apply(built, r.NewList(e.ID(), r.all(e.AsList().Elements(), r.rewrite), nil))
	case ast.MapKind:
		var entries []ast.EntryExpr
		for _, entry := range e.AsMap().Entries() {
			pair := entry.AsMapEntry()
			entries = append(entries, r.NewMapEntry(entry.ID(), r.apply(mapKey, r.rewrite(pair.Key())), r.rewrite(pair.Value()), false))
		}
		return r.apply(built, r.NewMap(e.ID(), entries))
	case ast.ComprehensionKind:
		return r.loop(e)
	}
	return r.refuse(e, "protobuf messages are not available here; write a map, as in {'a': 1}")
}

func (r *rewriter) all(exprs []ast.Expr, rewrite func(ast.Expr) ast.Expr) []ast.Expr {
	rewritten := make([]ast.Expr, len(exprs))
	for i, e := range exprs {
		rewritten[i] = rewrite(e)
	}
	return rewritten
}

func (r *rewriter) identifier(e ast.Expr) ast.Expr {
	name := e.AsIdent()
	variable, isVariable := strings.CutPrefix(name, variablePrefix)
	switch {
	case isVariable && !slices.Contains(r.variables, variable):
		return r.refuse(e, eval.UnknownVariable(variable, r.variables))
	case isVariable || name == dotName || name == nowName || slices.Contains(r.locals, name):
		return e
	}
	return r.apply(field(name), r.NewIdent(r.id(), dotName))
}

func (r *rewriter) loop(e ast.Expr) ast.Expr {
	c := e.AsComprehension()
	over, start := r.apply(inOrder, r.rewrite(c.IterRange())), r.rewrite(c.AccuInit())
	outer := len(r.locals)
	r.locals = append(r.locals, c.AccuVar())
	result := r.rewrite(c.Result())
	r.locals = append(r.locals, c.IterVar(), c.IterVar2())
	condition, step := r.apply(same, r.rewrite(c.LoopCondition())), r.rewrite(c.LoopStep())
	r.locals = r.locals[:outer]
	return r.NewComprehensionTwoVar(e.ID(), over, c.IterVar(), c.IterVar2(), c.AccuVar(), start, condition, step, result)
}

func (r *rewriter) call(e ast.Expr) ast.Expr {
	call := e.AsCall()
	name, args, member := call.FunctionName(), call.Args(), call.IsMemberFunction()
	switch name {
	case operators.LogicalAnd, operators.LogicalOr, operators.LogicalNot:
		if name == operators.LogicalNot && r.isDoubleNot(e.ID()) {
			return r.condition(args[0])
		}
		return r.NewCall(e.ID(), name, r.all(args, r.condition)...)
	case operators.Conditional:
		return r.NewCall(e.ID(), name, r.condition(args[0]), r.rewrite(args[1]), r.rewrite(args[2]))
	case operators.NotStrictlyFalse:
		return r.NewCall(e.ID(), name, r.rewrite(args[0]))
	case operators.Equals, operators.NotEquals, operators.In:
		if slices.ContainsFunc(args, isTypeCall) {
			return r.apply(functions()[name].operation(), r.all(args, r.typeOrValue)...)
		}
	case operators.Add:
		if strings.HasPrefix(args[0].AsIdent(), "@") { // only a macro can name its accumulator
			return r.apply(accumulate, r.all(args, r.rewrite)...)
		}
	}
	if member {
		if qualified := call.Target().AsIdent() + "." + name; functions()[qualified] != nil {
			name, member = qualified, false
		} else {
			args = append([]ast.Expr{call.Target()}, args...)
		}
	}
	f := functions()[name]
	switch {
	case f == nil:
		return r.refuse(e, fmt.Sprintf("there is no function named %s", name))
	case !f.accepts(member, len(args)):
		return r.refuse(e, fmt.Sprintf("%s is called as %s", name, f.usage()))
	}
	return r.apply(f.operation(), r.all(args, r.rewrite)...)
}

func (r *rewriter) condition(e ast.Expr) ast.Expr {
	if r.policy != nil {
		return r.apply(boolean, r.rewrite(e))
	}
	return r.apply(truth, r.rewrite(e))
}

func isTypeCall(e ast.Expr) bool {
	return e.Kind() == ast.CallKind && e.AsCall().FunctionName() == "type"
}

// typeOrValue rewrites what type(x) is compared with: the one place where int or list is a type
// rather than a key of the context.
func (r *rewriter) typeOrValue(e ast.Expr) ast.Expr {
	if named := typeNames[e.AsIdent()]; named != nil && !slices.Contains(r.locals, e.AsIdent()) {
		return r.NewLiteral(e.ID(), named)
	}
	if e.Kind() == ast.ListKind {
		return r.NewList(e.ID(), r.all(e.AsList().Elements(), r.typeOrValue), nil)
	}
	return r.rewrite(e)
}
