package rules

import (
	"context"
	"strings"

	"github.com/light-workflow/light-workflow/internal/cel"
	"github.com/light-workflow/light-workflow/internal/eval"
	"github.com/light-workflow/light-workflow/internal/source"
)

// cel compiles an expression, once, for its rule's profile.
func (c *compiler) cel(r *Rule, n source.Node) condition {
	allowed := profiles[r.Profile]
	if !isText(n) {
		return condition{} // refused already
	}
	if len(n.Text()) > allowed.bytes {
		c.refuse(n.Mistake("rule %s: the expression is %d bytes, and the %s profile allows %d", r.ID, len(n.Text()), r.Profile, allowed.bytes))
		return condition{}
	}
	program, mistake := cel.CompileRule(n.Text(), cel.Policy{
		Name: "the " + allowed.name + " profile", Allows: r.Profile.allows, Root: r.Profile > Strict, Loops: allowed.loops,
	})
	if mistake != nil {
		c.refuse(n.MistakeInside(mistake.Offset, "rule %s: CEL: %s", r.ID, mistake.Message))
	}
	bounds := c.Limits
	bounds.ExpressionMemory = min(bounds.ExpressionMemory, allowed.memory)
	return condition{
		text:  strings.Join(strings.Fields(n.Text()), " "),
		isCEL: true,
		test: func(ctx context.Context, facts map[string]any) (bool, error) {
			result, err := program.Run(ctx, bounds, eval.Input{Dot: facts})
			held, ok := result.(bool)
			if err == nil && !ok {
				err = mustBe("the result", "true or false", result)
			}
			return held, err
		},
	}
}
