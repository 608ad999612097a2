package cel

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/ast"
	"github.com/google/cel-go/common/operators"
	"github.com/google/cel-go/common/types"

	"github.com/light-workflow/light-workflow/internal/eval"
)

// Policy is what a rule's expression may use.
type Policy struct {
	// Name is how messages refer to it, such as "the strict profile".
	Name string
	// Allows is asked about each function that is called by name.
	Allows func(function string) bool
	// Root says that `context` is the whole input. Without it, that can only be asked for a key with has.
	Root bool
	// Loops is how deep macros such as exists may nest.
	Loops int
}

const (
	rootName = "context"
	// anyName stands for every identifier while types are checked, since the input's are not known.
	anyName = "@any"
)

// CompileRule compiles a condition in CEL as its specification has it: the input's keys are its
// variables, a missing key is an error, null is not false, and there is no clock.
func CompileRule(source string, policy Policy) (*Program, *eval.SyntaxError) {
	plain := &translation{}
	for i := range len(source) {
		plain.write(source[i:i+1], i)
	}
	program, mistake := compile(plain, len(source), rewriter{policy: &policy})
	if mistake != nil {
		return nil, mistake
	}
	return program, checkTypes(plain)
}

var checker = sync.OnceValue(func() *cel.Env {
	options := []cel.EnvOption{cel.Variable(anyName, cel.DynType), cel.CrossTypeNumericComparisons(true)}
	for name := range ruleFunctions {
		options = append(options, cel.Function(name, cel.Overload(name, []*cel.Type{cel.DynType, cel.DynType}, cel.BoolType)))
	}
	env, err := environment().Extend(options...)
	if err != nil {
		panic(fmt.Sprintf("cel: %v", err))
	}
	return env
})

// checkTypes finds what would fail on any input.
func checkTypes(plain *translation) *eval.SyntaxError {
	parsed, _ := checker().Parse(string(plain.text))
	namespaces := map[int64]bool{} // such as the math of math.abs
	ast.PreOrderVisit(parsed.NativeRep().Expr(), ast.NewExprVisitor(func(e ast.Expr) {
		if call := e.AsCall(); call.IsMemberFunction() && functions()[call.Target().AsIdent()+"."+call.FunctionName()] != nil {
			namespaces[call.Target().ID()] = true
		}
		if name := e.AsIdent(); name != "" && name[0] != '@' && !namespaces[e.ID()] {
			e.SetKindCase(ast.NewExprFactory().NewIdent(e.ID(), anyName))
		}
	}))
	checked, issues := checker().Check(parsed)
	if issues.Err() != nil {
		return plain.mistake(issues, len(plain.text))
	}
	if result := checked.OutputType(); result.Kind() != types.BoolKind && result.Kind() != types.DynKind {
		return &eval.SyntaxError{Message: fmt.Sprintf("the expression must give true or false, but its type is %s", result)}
	}
	return nil
}

// ruled rewrites what a rule's CEL reads differently from context flow's, and refuses what the
// policy forbids. It returns nil for anything else.
func (r *rewriter) ruled(e ast.Expr) ast.Expr {
	switch e.Kind() {
	case ast.IdentKind:
		switch name := e.AsIdent(); {
		case slices.Contains(r.locals, name):
			return e
		case name != rootName:
			return r.apply(required(name), r.NewIdent(r.id(), dotName))
		case !r.policy.Root:
			return r.refuse(e, r.policy.Name+" has no `context`: name its keys directly, or ask for a stronger profile")
		}
		return r.NewIdent(e.ID(), dotName)
	case ast.SelectKind:
		s := e.AsSelect()
		if !s.IsTestOnly() {
			return r.apply(required(s.FieldName()), r.rewrite(s.Operand()))
		}
		if s.Operand().AsIdent() == rootName && !slices.Contains(r.locals, rootName) {
			return r.apply(has(s.FieldName()), r.NewIdent(r.id(), dotName))
		}
	case ast.ComprehensionKind:
		if loops(e) > r.policy.Loops {
			return r.refuse(e, fmt.Sprintf("macros such as exists are nested %d deep here, and %s allows %d", loops(e), r.policy.Name, r.policy.Loops))
		}
	case ast.CallKind:
		return r.ruledCall(e)
	}
	return nil
}

func (r *rewriter) ruledCall(e ast.Expr) ast.Expr {
	call := e.AsCall()
	name := call.FunctionName()
	if qualified := call.Target().AsIdent() + "." + name; functions()[qualified] != nil {
		name = qualified
	}
	_, isOperator := operators.FindReverse(name)
	switch own := ruleFunctions[name]; {
	case name == operators.Index:
		return r.apply(requiredIndex, r.all(call.Args(), r.rewrite)...)
	case own != nil && (call.IsMemberFunction() || len(call.Args()) != 2):
		return r.refuse(e, fmt.Sprintf("%s is called as %[1]s(a, b)", name))
	case own != nil:
		return r.apply(own, r.all(call.Args(), r.rewrite)...)
	case functions()[name] != nil && !isOperator && !strings.Contains(name, "@") && !r.policy.Allows(name):
		return r.refuse(e, fmt.Sprintf("%s does not have the function %s: do without it, or ask for a stronger profile", r.policy.Name, name))
	}
	return nil
}

// loops is how deep the macros in e nest. One that goes through the result of another is not inside it.
func loops(e ast.Expr) (deepest int) {
	inside := map[int64]int{}
	ast.PreOrderVisit(e, ast.NewExprVisitor(func(e ast.Expr) {
		if e.Kind() == ast.ComprehensionKind {
			deepest = max(deepest, inside[e.ID()]+1)
			ast.PreOrderVisit(e.AsComprehension().LoopStep(), ast.NewExprVisitor(func(e ast.Expr) { inside[e.ID()]++ }))
		}
	}))
	return deepest
}
