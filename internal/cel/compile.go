// Package cel compiles and runs the CEL of context flow and of rules within limits.
//
// cel-go parses, expands macros, and runs the logic and the loops. Every other call is rewritten
// into an operation of ours, which applies the rules for null and numbers, pays for the call from a
// budget, and then hands it to cel-go's function. cel-go's own cost limit would not do: it counts a
// call after the memory has been taken.
package cel

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/ast"
	"github.com/google/cel-go/ext"

	"github.com/light-workflow/light-workflow/internal/eval"
)

var environment = sync.OnceValue(func() *cel.Env {
	env, err := cel.NewEnv(
		cel.EnableIdentifierEscapeSyntax(),
		ext.Strings(), ext.Lists(), ext.Math(), ext.Encoders(), ext.Sets(), ext.Bindings(), ext.TwoVarComprehensions(),
	)
	if err != nil {
		panic(fmt.Sprintf("cel: %v", err))
	}
	return env
})

// Program is a compiled expression.
type Program struct{ program cel.Program }

// Compile compiles source, which may use the given variables.
func Compile(source string, variables []string) (*Program, *eval.SyntaxError) {
	plain, mistake := translate(source, variables)
	if mistake != nil {
		return nil, mistake
	}
	return compile(plain, len(source), rewriter{variables: variables})
}

func compile(plain *translation, sourceLength int, r rewriter) (*Program, *eval.SyntaxError) {
	parsed, issues := environment().Parse(string(plain.text))
	if issues.Err() != nil {
		return nil, plain.mistake(issues, sourceLength)
	}
	tree := parsed.NativeRep()
	offsetOf := func(id int64) int {
		at, _ := tree.SourceInfo().GetOffsetRange(id)
		return plain.offset(int(at.Start), sourceLength)
	}
	r.ExprFactory, r.lastID, r.operations = ast.NewExprFactory(), ast.MaxID(tree), map[int64]operation{}
	r.isDoubleNot = func(id int64) bool { return plain.doubleNots != nil && slices.Contains(plain.doubleNots, offsetOf(id)) }
	root := r.rewrite(tree.Expr())
	if r.mistake != "" {
		return nil, &eval.SyntaxError{Offset: offsetOf(r.mistakeID), Message: r.mistake}
	}
	program, err := environment().PlanProgram(ast.NewAST(root, tree.SourceInfo()), cel.CustomDecoratorV2(r.plan))
	if err != nil {
		return nil, &eval.SyntaxError{Message: err.Error()}
	}
	return &Program{program}, nil
}

// mistake is the first of the issues, at its place in the source.
func (t *translation) mistake(issues *cel.Issues, sourceLength int) *eval.SyntaxError {
	first := issues.Errors()[0]
	characters := max(first.Location.Column(), 0)
	for _, line := range strings.SplitAfter(string(t.text), "\n")[:max(first.Location.Line()-1, 0)] {
		characters += len([]rune(line))
	}
	return &eval.SyntaxError{Offset: t.offset(characters, sourceLength), Message: reword(first.Message)}
}

// reword takes the parser's list of tokens, and our identifiers, out of its message.
func reword(message string) string {
	message, _, _ = strings.Cut(strings.TrimPrefix(message, "Syntax error: "), " expecting {")
	return strings.NewReplacer(
		"mismatched input '<EOF>'", "the expression ends too soon",
		"max recursion depth exceeded", "the expression is nested deeper than the limit of 250",
		"mismatched input", "unexpected", "extraneous input", "unexpected",
		dotName+".", ".", dotName, ".", variablePrefix, "$",
	).Replace(message)
}
