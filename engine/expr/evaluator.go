package expr

import (
	"context"
	"time"

	"github.com/light-workflow/light-workflow/engine/expr/internal/jq"
	"github.com/light-workflow/light-workflow/internal/eval"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Env is what an expression sees.
type Env struct {
	// Dot is `.`. In CEL its keys are variables too.
	Dot any
	// Variable gives the value of a $ name. It is asked only for those that the expression uses.
	Variable func(name string) any
	// Now is the only clock that an expression has.
	Now time.Time
	// Meter admits every result, and knows the size of large values without walking them.
	Meter *value.Meter
}

// Evaluator evaluates expressions within the limits on time and memory.
type Evaluator struct {
	limits limits.Limits
	jq     *jq.Runner
}

// NewEvaluator returns an evaluator. Close it to stop the processes that it may have started.
func NewEvaluator(l limits.Limits) *Evaluator { return &Evaluator{limits: l, jq: jq.NewRunner(l)} }

// Eval returns e's result, admitted by env.Meter. The error is ctx's if that ended, and otherwise
// a problem: an expression error that quotes the expression, or a limit. It is a runtime error
// only if a child process could not be started, or was killed from outside.
func (ev *Evaluator) Eval(ctx context.Context, e *Expr, env Env) (any, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if env.Meter == nil {
		env.Meter = value.NewMeter(ev.limits)
	}
	if env.Variable == nil {
		env.Variable = func(string) any { return nil }
	}
	result, err := e.node.eval(&evaluation{
		Evaluator: ev, ctx: ctx, meter: env.Meter,
		in: eval.Input{Dot: env.Dot, Variable: env.Variable, Now: env.Now},
	})
	if _, admitted := e.node.(*program); err == nil && !admitted {
		result, err = env.Meter.Admit(result)
	}
	switch {
	case err == nil:
		return result, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	}
	return nil, problem.From(err)
}

// Close stops the evaluator's processes.
func (ev *Evaluator) Close() { ev.jq.Close() }

// evaluation is one call of Eval.
type evaluation struct {
	*Evaluator
	ctx   context.Context
	in    eval.Input
	meter *value.Meter
	bytes int // in the results of the expressions so far
}

// all evaluates the parts of one value. It stops as soon as they pass the limit together, since a
// definition can hold thousands of expressions that each stay just within it.
func (ev *evaluation) all(parts []node) ([]any, error) {
	values := make([]any, len(parts))
	for i, part := range parts {
		v, err := part.eval(ev)
		if err != nil {
			return nil, err
		}
		switch part.(type) {
		case *program, variable:
			if ev.bytes += ev.meter.Size(v); ev.bytes > ev.limits.ValueBytes {
				return nil, problem.Limit("a value is at least %d bytes, and the limit for one value is %d", ev.bytes, ev.limits.ValueBytes)
			}
		}
		if err := ev.ctx.Err(); err != nil {
			return nil, err
		}
		values[i] = v
	}
	return values, nil
}
