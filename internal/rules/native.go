package rules

import (
	"context"
	"errors"
	"fmt"

	"github.com/light-workflow/light-workflow/internal/datapath"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

var errMissing = errors.New("the operand is missing or null; if it is optional, guard it with isNotNull")

func (c *compiler) condition(r *Rule, n, all source.Node) condition {
	name, expected := c.aliased(n, "operator", "operatorCode"), n.At("expected")
	if name.Text() == "cel" {
		if all.At("1").Exists() || !isText(expected) {
			c.refuse(name.Mistake("the operator cel must be its rule's only condition, with the expression in `expected`; or use `conditionLanguage: cel`"))
		}
		return c.cel(r, expected)
	}
	operand := c.aliased(n, "operand", "propertyPath")
	compiled := condition{text: operand.Text() + " " + name.Text(), or: n.At("joinCode").Text() == "OR"}
	path, err := singularPath(operand.Text())
	if err != nil && isText(operand) {
		c.refuse(operand.Mistake("%v", err))
	}

	if present, ok := presences[name.Text()]; ok {
		if expected.Value != nil && expected.Value != true && expected.Value != "" {
			c.refuse(expected.KeyMistake("%s compares with nothing: remove `expected`, and use the opposite operator if that is meant", name.Text()))
		}
		compiled.test = func(_ context.Context, facts map[string]any) (bool, error) {
			actual, _ := path.Get(facts)
			return present(actual), nil
		}
		return compiled
	}
	op, ok := operators[name.Text()]
	if !ok {
		return compiled // the schema has refused it
	}
	if !expected.Exists() {
		c.refuse(name.Mistake("%s needs the field \"expected\"", name.Text()))
		return compiled
	}
	test, err := op.prepare(expected.Value)
	if err != nil {
		c.refuse(expected.Mistake("%s: %v", name.Text(), err))
	}
	compiled.text += " " + brief(expected.Value)
	compiled.test = func(ctx context.Context, facts map[string]any) (bool, error) {
		actual, _ := path.Get(facts)
		if actual == nil && expected.Value != nil {
			return false, op.whenMissing
		}
		return test(ctx, actual)
	}
	return compiled
}

func singularPath(text string) (*datapath.Path, error) {
	path, err := datapath.Parse(text)
	if err == nil && !path.Singular() {
		return nil, fmt.Errorf("%q can select several values, and this path must name one", text)
	}
	return path, err
}

// brief shows a value that the rule's author wrote. Values from the context are never shown, since
// an error can reach someone who may not see them.
func brief(v any) string {
	if text := value.Encode(v); len(text) <= 120 {
		return string(text)
	}
	return "(a long " + value.TypeName(v) + ")"
}
