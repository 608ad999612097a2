package dsl

import (
	"strings"

	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/tasks"
)

// arguments checks and compiles a task's `with` as its type's Spec says.
func (c *compiler) arguments(task source.Node, spec *tasks.Spec, s scope) *expr.Expr {
	with := task.At("with")
	if !with.Exists() {
		with = with.With(map[string]any{})
	}
	if with.Object() == nil {
		return nil
	}
	// Prepare may rely on the schema.
	if c.fitsSpec(with, spec) && spec.Prepare != nil {
		prepared, mistakes := spec.Prepare(with.Object(), c.plan.Definition)
		var located source.Mistakes
		for _, mistake := range mistakes {
			if mistake.Path == "" {
				located = append(located, with.KeyMistake("%s", mistake.Message))
			} else {
				located = append(located, with.At(strings.Split(mistake.Path, ".")...).Mistake("%s", mistake.Message))
			}
		}
		if c.add(located...); prepared != nil {
			with = with.With(prepared)
		}
	}
	return c.argument(with, c.pathsOf(spec), s)
}

func (c *compiler) fitsSpec(with source.Node, spec *tasks.Spec) bool {
	if len(spec.Schema) == 0 {
		return true
	}
	format, err := argumentFormat(spec)
	if err != nil {
		c.add(with.KeyMistake("the task type %q has a broken schema: %v", spec.Name, err))
		return false
	}
	mistakes := with.Check(format, c.language.HasExpression)
	c.add(mistakes...)
	return len(mistakes) == 0
}

// paths is a Spec's paths as a tree. Where compile is nil, the value is data.
type paths struct {
	compile func(source.Node, scope) *expr.Expr
	below   map[string]*paths
}

func (p *paths) set(dotted []string, compile func(source.Node, scope) *expr.Expr) {
	for _, path := range dotted {
		at := p
		for key := range strings.SplitSeq(path, ".") {
			if at.below[key] == nil {
				at.below[key] = &paths{below: map[string]*paths{}}
			}
			at = at.below[key]
		}
		at.compile = compile
	}
}

func (c *compiler) pathsOf(spec *tasks.Spec) *paths {
	p := &paths{below: map[string]*paths{}}
	p.set(spec.Endpoints, c.endpoint)
	p.set(spec.Documents, func(n source.Node, s scope) *expr.Expr { return c.documentEndpoint(n, spec, s) })
	p.set(spec.Authentications, c.authentication)
	p.set(spec.Verbatim, func(n source.Node, _ scope) *expr.Expr { return expr.Literal(n.Value) })
	p.set(spec.Targets, func(n source.Node, s scope) *expr.Expr { return expr.Literal(string(c.jump(n, s))) })
	return p
}

func (c *compiler) argument(n source.Node, p *paths, s scope) *expr.Expr {
	switch {
	case p != nil && p.compile != nil:
		return p.compile(n, s)
	case p == nil || n.Object() == nil:
		return c.data(n, s)
	}
	return object(n, func(field source.Node) *expr.Expr { return c.argument(field, p.below[field.Name], s) })
}
