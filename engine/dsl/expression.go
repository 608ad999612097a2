package dsl

import (
	"errors"
	"strings"

	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/source"
)

// reading is one of the ways in which expr compiles a string.
type reading func(expr.Scope, string) (*expr.Expr, error)

// read compiles n's string. After a mistake it gives a stand-in, so that compiling can go on.
func (c *compiler) read(n source.Node, s scope, as reading) *expr.Expr {
	text, isText := n.Value.(string)
	if !isText || !c.spend(n, len(text)) {
		return expr.Literal(nil)
	}
	e, err := as(s.in(c.language), text)
	if err == nil {
		c.checkSecretsIn(n, s, as)
		return e
	}
	if syntax, ok := errors.AsType[*expr.SyntaxError](err); ok && !c.isFaulty(n) {
		c.add(n.MistakeInside(syntax.Offset, "%v (read as %s)", err, c.language))
		c.faulty[placeOf(n.Mistake(""))] = true
	} else {
		c.add(n.Mistake("%v", err))
	}
	return expr.Literal(nil)
}

// condition compiles a field that decides. It gives nil if the field is absent.
func (c *compiler) condition(n source.Node, s scope) *expr.Expr {
	if !n.Exists() {
		return nil
	}
	return c.read(n, s, func(in expr.Scope, text string) (*expr.Expr, error) {
		e, warning, err := in.Condition(text)
		if warning != "" {
			c.warn(n.Mistake("%s", warning))
		}
		return e, err
	})
}

// expression compiles a field whose string is an expression even without ${ }, and whose list and map
// forms are data. It gives nil if the field is absent.
func (c *compiler) expression(n source.Node, s scope) *expr.Expr {
	if _, isText := n.Value.(string); isText {
		return c.read(n, s, expr.Scope.Expression)
	}
	return c.data(n, s)
}

// data compiles JSON whose strings may hold expressions. It gives nil if the field is absent.
func (c *compiler) data(n source.Node, s scope) *expr.Expr {
	if !n.Exists() {
		return nil
	}
	return c.tree(n, func(leaf source.Node) *expr.Expr { return c.text(leaf, s) })
}

// text compiles a string that is data unless it is written with ${ }.
func (c *compiler) text(n source.Node, s scope) *expr.Expr {
	if c.language == expr.JQ && len(c.warnings) <= source.MaxMistakes {
		if at := strings.Index(n.Text(), "${"); at >= 0 && !c.language.HasExpression(n.Text()) {
			c.warn(n.MistakeInside(at, `this ${ is only text, since jq evaluates whole strings; to insert a value, write ${ "text \(.value)" }`))
		}
	}
	return c.read(n, s, expr.Scope.Text)
}

// tree compiles JSON, and leaves its strings to compileText.
func (c *compiler) tree(n source.Node, compileText func(source.Node) *expr.Expr) *expr.Expr {
	if !c.spend(n, 0) {
		return expr.Literal(nil)
	}
	switch v := n.Value.(type) {
	case string:
		return compileText(n)
	case []any:
		items := make([]*expr.Expr, len(v))
		for i, item := range n.Items() {
			items[i] = c.tree(item, compileText)
		}
		return expr.List(items)
	case map[string]any:
		return object(n, func(field source.Node) *expr.Expr { return c.tree(field, compileText) })
	}
	return expr.Literal(n.Value)
}

// object compiles each field of n, and leaves out those for which compile gives nil.
func object(n source.Node, compile func(field source.Node) *expr.Expr) *expr.Expr {
	fields := map[string]*expr.Expr{}
	for field := range n.Fields() {
		if e := compile(field); e != nil {
			fields[field.Name] = e
		}
	}
	return expr.Object(fields)
}

// record is data for an object of the language's own, whose x- fields are notes and are left out.
func (c *compiler) record(n source.Node, s scope) *expr.Expr {
	if n.Object() == nil {
		return c.data(n, s)
	}
	return object(n, func(field source.Node) *expr.Expr {
		if isNote(field) {
			return nil
		}
		return c.data(field, s)
	})
}

func isNote(field source.Node) bool { return strings.HasPrefix(field.Name, "x-") }
