package assertion

import (
	"context"
	"errors"
	"time"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Decider evaluates the rule of a `rule` check.
type Decider func(ruleID string, input any) (passed bool, err error)

// Input is what one run of an assertion looks at.
type Input struct {
	// Arguments is the `assert` with its expressions evaluated.
	Arguments map[string]any
	// Dot is checked if Arguments has no `value`.
	Dot any
	// Time bounds all the checks together.
	Time time.Duration
	// Decide is needed only if the assertion UsesRule.
	Decide Decider
}

// Run makes every check, and returns the task's output. The error is ctx's or a problem, whose
// type is FailedType only if the checks could be made and some failed.
func (a *Assertion) Run(ctx context.Context, in Input) (any, error) {
	v, given := in.Arguments["value"]
	if !given {
		v = in.Dot
	}
	bounded, cancel := context.WithTimeout(ctx, in.Time)
	defer cancel()
	var failed failures
	for _, p := range a.places {
		err := p.run(bounded, in, v, &failed)
		if ctx.Err() == nil && errors.Is(err, context.DeadlineExceeded) {
			return nil, problem.Limit("an assert's checks ran for %s, which is the limit for one expression", in.Time)
		}
		if err != nil {
			return nil, err
		}
	}
	if len(failed.list) > 0 {
		return nil, failed.problem()
	}
	return map[string]any{"passed": true, "value": v}, nil
}

func (p place) run(ctx context.Context, in Input, root any, failed *failures) error {
	s := subject{several: !p.path.Singular(), decide: in.Decide}
	s.actual, _ = p.path.Get(root)
	if s.several {
		selected, err := p.path.Select(ctx, root)
		if err != nil {
			return err
		}
		s.actual = selected
	}
	path := "$"
	if len(p.keys) > 0 {
		path = p.keys[1]
	}
	operands := value.At(in.Arguments, p.keys...)
	for _, c := range p.checks {
		operand, run := value.At(operands, c.name), c.test
		err := ctx.Err()
		if err != nil {
			return err
		}
		if run == nil {
			if run, err = kinds[c.name](operand); err != nil {
				return problem.Configuration.New("the %s check on %s: %v", c.name, path, err)
			}
		}
		should, err := run(ctx, s)
		if err != nil {
			return err
		}
		actual := s.actual
		if c.name == "rule" {
			operand, actual = value.At(operand, "ruleId"), ruleInput(operand, s)
		}
		if should != "" {
			failed.add(path, c.name, should, operand, actual)
		}
	}
	return nil
}
