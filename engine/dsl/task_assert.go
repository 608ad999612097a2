package dsl

import (
	"slices"

	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/assertion"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/tasks"
)

// Assert checks a value. Arguments gives the object that Checks runs with.
type Assert struct {
	Checks    *assertion.Assertion
	Arguments *expr.Expr
}

func (*Assert) body() {}

// assertType runs an assert that has a rule, since rules are in the database and can change.
const assertType = "assert"

func (c *compiler) assertTask(task source.Node, s scope) Body {
	n := task.At("assert")
	if n.Object() == nil {
		return nil
	}
	operands, arguments := c.checks(n, s)
	checks, mistakes := assertion.Compile(operands)
	for _, mistake := range mistakes {
		at := n.At(mistake.Keys...)
		switch {
		case c.isFaulty(at) || slices.ContainsFunc(slices.Collect(at.Fields()), c.isFaulty):
		case mistake.InKey:
			c.add(at.KeyMistake("%s", mistake.Message))
		default:
			c.add(at.Mistake("%s", mistake.Message))
		}
	}
	if checks == nil || !checks.UsesRule() {
		return &Assert{Checks: checks, Arguments: arguments}
	}
	if !slices.ContainsFunc(c.options.Types, func(spec tasks.Spec) bool { return spec.Name == assertType }) {
		c.add(n.KeyMistake("an assert with a rule is not supported by this engine"))
	}
	return &Call{Type: assertType, Arguments: arguments}
}

// checks compiles an assert, or one entry of its json. Only operands can be expressions, so data
// never decides which checks are made.
func (c *compiler) checks(n source.Node, s scope) (operands map[string]any, arguments *expr.Expr) {
	operands = map[string]any{}
	arguments = object(n, func(field source.Node) (e *expr.Expr) {
		var operand any
		switch {
		case isNote(field):
			return nil
		case field.Name == "json":
			paths := map[string]any{}
			operand, e = paths, object(field, func(path source.Node) (e *expr.Expr) {
				paths[path.Name], e = c.checks(path, s)
				return e
			})
		case field.Name == "schema":
			operand, e = c.checkSchema(field)
		case field.Name == "rule" || field.Name == "hasLength":
			e = c.record(field, s)
			operand = operandOf(e)
		default:
			e = c.data(field, s)
			operand = operandOf(e)
		}
		operands[field.Name] = operand
		return e
	})
	return operands, arguments
}

func operandOf(e *expr.Expr) any {
	if v, constant := e.Constant(); constant {
		return v
	}
	return assertion.Later{}
}

// checkSchema takes a JSON Schema, alone or in the form that a workflow's other schemas have.
// Taken for a schema itself, that form would have no known keyword, and pass everything.
func (c *compiler) checkSchema(n source.Node) (operand any, argument *expr.Expr) {
	compiled := c.schema(n)
	if !n.At("document").Exists() && !n.At("resource").Exists() {
		compiled = c.compileSchema(n, n.Value)
	}
	if compiled == nil {
		return true, expr.Literal(true) // the plan has a mistake or a warning, and is not run
	}
	return compiled, expr.Literal(compiled.Document())
}
