package rules

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Rule is conditions, and the actions that run if they hold.
type Rule struct {
	ID string
	// Version is the rule's own `version`, if it has one.
	Version string
	// Profile is Strict for a native rule that asks for nothing more.
	Profile Profile

	conditions []condition
	actions    []action
	timeout    time.Duration
	// readsArguments says that a condition mentions toolArguments.
	readsArguments bool
}

// condition is a native condition, or a rule's one CEL expression.
type condition struct {
	// text is the condition as a reader would say it.
	text      string
	or, isCEL bool
	test      func(ctx context.Context, facts map[string]any) (bool, error)
}

// blame names a native condition in its error. A CEL rule has only the one, which may be long.
func (c condition) blame(err error) error {
	if c.isCEL {
		return err
	}
	return fmt.Errorf("%s: %w", c.text, err)
}

// Decision is the outcome of a rule that could be evaluated.
type Decision struct {
	// Matched says that the conditions held, and Passed that each action then succeeded too.
	Matched, Passed bool
	// Context is as the actions left it. A rule that does not pass changes nothing.
	Context map[string]any
}

func (c *compiler) rule(n source.Node) *Rule {
	r := &Rule{ID: n.Name, Version: n.At("version").Text(), timeout: c.Limits.ExpressionTime}
	if id := n.At("ruleId"); isText(id) && id.Text() != n.Name {
		c.refuse(id.Mistake("ruleId is %q, but the rule's key is %q: make them the same", id.Text(), n.Name))
	}
	r.Profile = c.profile(n.At("conditionSecurityProfile"))
	conditions, expression := n.At("conditions"), n.At("expression")
	r.readsArguments = strings.Contains(value.Text(conditions.Value)+expression.Text(), "toolArguments")
	if n.At("conditionLanguage").Text() == "cel" {
		if conditions.Exists() {
			c.refuse(conditions.KeyMistake("a CEL rule has an expression and no conditions: use one language in a rule"))
		}
		if !expression.Exists() {
			c.refuse(n.KeyMistake("the rule %s is written in CEL, and needs the field \"expression\"", r.ID))
		}
		r.conditions = []condition{c.cel(r, expression)}
	} else {
		if expression.Exists() {
			c.refuse(expression.KeyMistake("a rule with an expression needs `conditionLanguage: cel`"))
		}
		for _, item := range conditions.Items() {
			r.conditions = append(r.conditions, c.condition(r, item, conditions))
		}
	}
	for _, item := range n.At("actions").Items() {
		r.actions = append(r.actions, c.action(item))
	}
	return r
}

// Evaluate decides. The error is ctx's, or a problem that says why the rule cannot be evaluated.
func (r *Rule) Evaluate(ctx context.Context, input any) (Decision, error) {
	return r.evaluate(ctx, input, nil)
}

// evaluate also reports each step to trace, if that is not nil.
func (r *Rule) evaluate(ctx context.Context, input any, trace *Trace) (Decision, error) {
	facts, ok := input.(map[string]any)
	if !ok {
		return Decision{}, problem.Expression.New("the rule %s cannot be evaluated: its input must be an object, but its type is %s", r.ID, value.TypeName(input))
	}
	bounded, cancel := context.WithTimeout(ctx, r.timeout)
	defer cancel()
	decision := Decision{Context: facts}
	var err error
	if decision.Matched, err = r.holds(bounded, facts, trace); decision.Matched {
		decision, err = r.act(bounded, facts, trace)
	}
	switch {
	case err == nil:
		return decision, nil
	case ctx.Err() != nil:
		return Decision{}, ctx.Err()
	case bounded.Err() != nil:
		return Decision{}, problem.Limit("the rule %s ran for %s, which is the limit for one expression", r.ID, r.timeout)
	}
	if p := problem.As(err); p != nil && p.IsLimit() {
		return Decision{}, problem.Limit("the rule %s cannot be evaluated: %v", r.ID, err)
	}
	return Decision{}, problem.Expression.New("the rule %s cannot be evaluated: %v", r.ID, err)
}

// holds joins the conditions from left to right. As in CEL, one that cannot be evaluated matters
// only if the others leave the result open, so a guard may stand on either side of it.
func (r *Rule) holds(ctx context.Context, facts map[string]any, trace *Trace) (result bool, unknown error) {
	result = true
	for i, c := range r.conditions {
		or := c.or && i > 0
		settled := unknown == nil && result == or
		if settled && trace == nil {
			continue
		}
		if err := ctx.Err(); err != nil {
			return false, err
		}
		held, err := c.test(ctx, facts)
		if trace != nil {
			trace.Conditions = append(trace.Conditions, step(joined(i, or)+c.text, held, err))
		}
		switch {
		case settled:
		case err != nil:
			result, unknown = false, c.blame(err)
		case held == or:
			result, unknown = held, nil
		}
	}
	return result && unknown == nil, unknown
}

func (r *Rule) act(ctx context.Context, facts map[string]any, trace *Trace) (Decision, error) {
	changed := facts
	for _, a := range r.actions {
		next, passed, err := a.effect(ctx, changed)
		if trace != nil {
			trace.Actions = append(trace.Actions, step(a.name, passed, err))
		}
		if err != nil {
			return Decision{}, fmt.Errorf("%s: %w", a.name, err)
		}
		if !passed {
			return Decision{Matched: true, Context: facts}, nil
		}
		changed = next
	}
	return Decision{Matched: true, Passed: true, Context: changed}, nil
}
