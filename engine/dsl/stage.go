package dsl

import (
	"regexp"

	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/source"
)

var capitals = regexp.MustCompile(`^[A-Z][A-Z0-9_]+$`)

// stage compiles an `input` or `output`, whose transform is under key.
func (c *compiler) stage(n source.Node, key string, s scope) Stage {
	return Stage{Schema: c.schema(n.At("schema")), Transform: c.expression(n.At(key), s)}
}

// export is stage, except that in context flow the strings of a map are expressions even without ${ }.
func (c *compiler) export(n source.Node, s scope) Stage {
	as := n.At("as")
	if c.language != expr.CEL || as.Object() == nil {
		return c.stage(n, "as", s)
	}
	return Stage{Schema: c.schema(n.At("schema")), Transform: c.tree(as, func(leaf source.Node) *expr.Expr {
		text := leaf.Text()
		if text == "" || c.language.HasExpression(text) {
			return c.read(leaf, s, expr.Scope.Text)
		}
		if capitals.MatchString(text) {
			c.warn(leaf.Mistake(`this exports the context's %.64s; for the text itself, write ${ "%.64[1]s" }`, text))
		}
		return c.read(leaf, s, expr.Scope.Expression)
	})}
}
