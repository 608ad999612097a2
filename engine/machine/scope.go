package machine

import (
	"time"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/duration"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// scope is what an expression of one execution sees.
type scope struct {
	*decision
	x   *Execution
	dot any
	// locals are variables that hold for this expression alone.
	locals map[string]any
	// outcome is set for output.as and export.as.
	outcome *Outcome
}

// in is the scope of x's own fields.
func (d *decision) in(x *Execution) scope { return scope{decision: d, x: x, dot: x.Input} }

// on changes the dot.
func (s scope) on(dot any) scope {
	s.dot = dot
	return s
}

// with adds a variable.
func (s scope) with(name string, v any) scope {
	s.locals = value.Merge(s.locals, map[string]any{name: v})
	return s
}

func (s scope) eval(e *expr.Expr) (any, error) {
	var denied error
	variable := func(name string) any {
		if name == "secrets" {
			denied = s.checkSecrets()
		}
		return s.variable(name)
	}
	v, err := s.Evaluator.Eval(s.ctx, e, expr.Env{Dot: s.dot, Variable: variable, Now: s.now, Meter: s.meter})
	if denied != nil {
		return nil, denied
	}
	return v, err
}

// holds evaluates a condition. One that is not there gives otherwise.
func (s scope) holds(condition *expr.Expr, otherwise bool) (bool, error) {
	if condition == nil {
		return otherwise, nil
	}
	v, err := s.eval(condition)
	return v == true, err
}

// selects evaluates a when and an exceptWhen together. Without a when, byDefault stands for it.
func (s scope) selects(when, exceptWhen *expr.Expr, byDefault bool) (bool, error) {
	if chosen, err := s.holds(when, byDefault); !chosen || err != nil {
		return false, err
	}
	excepted, err := s.holds(exceptWhen, false)
	return !excepted && err == nil, err
}

// duration evaluates a duration. One that is not there is zero.
func (s scope) duration(e *expr.Expr) (time.Duration, error) {
	if e == nil {
		return 0, nil
	}
	v, err := s.eval(e)
	if err != nil {
		return 0, err
	}
	length, err := duration.Parse(v)
	if err != nil {
		return 0, problem.Expression.New("%v", err)
	}
	return length, nil
}

// deadline is a duration after from, or the zero time if there is no duration.
func (s scope) deadline(from time.Time, e *expr.Expr) (time.Time, error) {
	length, err := s.duration(e)
	if e == nil || err != nil {
		return time.Time{}, err
	}
	return from.Add(length), nil
}

// transform applies a stage's expression to the dot.
func (s scope) transform(stage dsl.Stage) (any, error) {
	if stage.Transform == nil {
		return s.dot, nil
	}
	return s.eval(stage.Transform)
}

// check holds v to a stage's schema.
func check(stage dsl.Stage, name string, v any) error {
	if stage.Schema != nil {
		if misfit := stage.Schema.Check(name, v); misfit != nil {
			return misfit
		}
	}
	return nil
}

func (s scope) checkSecrets() error {
	for _, name := range s.Plan.Secrets {
		if _, ok := s.Secrets[name]; !ok {
			return problem.Authorization.New("the secret %q is not set, or is not granted to this workflow's namespace", name)
		}
	}
	return nil
}
