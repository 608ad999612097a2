package dsl

import (
	"slices"
	"time"

	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/duration"
	"github.com/light-workflow/light-workflow/internal/source"
)

// duration compiles a duration, and checks one that is constant. It gives nil if n is absent.
func (c *compiler) duration(n source.Node, s scope) *expr.Expr {
	e := c.record(n, s)
	if e == nil || c.isFaulty(n) || slices.ContainsFunc(slices.Collect(n.Fields()), c.isFaulty) || !c.spend(n, 0) {
		return e
	}
	if constant, ok := e.Constant(); ok {
		if _, err := duration.Parse(constant); err != nil {
			c.add(n.Mistake("%v", err))
		}
	}
	return e
}

// constantDuration returns the duration that e always gives, if there is one.
func constantDuration(e *expr.Expr) (time.Duration, bool) {
	if e == nil {
		return 0, false
	}
	constant, ok := e.Constant()
	d, err := duration.Parse(constant)
	return d, ok && err == nil
}

// timeout compiles a `timeout` field to its duration. It gives nil if the field is absent.
func (c *compiler) timeout(n source.Node, s scope) *expr.Expr {
	if _, err := duration.Parse(n.Text()); err == nil && !c.root.At("use", "timeouts", n.Text()).Exists() {
		c.add(n.Mistake("text here names an entry of use.timeouts; write `timeout: {after: %s}`", n.Text()))
	}
	return inPlaceOrNamed(c, n, "timeouts", s, c.after)
}

func (c *compiler) after(timeout source.Node, s scope) *expr.Expr {
	return c.duration(timeout.At("after"), s)
}
