package jq

import (
	"context"
	"errors"
	"time"

	"github.com/itchyny/gojq"

	"github.com/light-workflow/light-workflow/engine/expr/internal/child"
	"github.com/light-workflow/light-workflow/internal/eval"
	"github.com/light-workflow/light-workflow/internal/limits"
)

// The shares of the limits that a query may use in this process. Costs are estimates, and many
// queries run at once.
const (
	timeShare   = 8
	memoryShare = 16
)

var (
	errManyResults = errors.New("it gives more than one result; wrap it in [ ] to collect them")
	errPanic       = errors.New("jq failed unexpectedly on this input")
)

// Runner runs programs within the limits.
type Runner struct {
	limits   limits.Limits
	children *child.Pool
}

// NewRunner returns a runner, which must be closed.
func NewRunner(l limits.Limits) *Runner {
	return &Runner{limits: l, children: child.NewPool(l.ExpressionTime, l.ExpressionMemory)}
}

// Close stops the runner's child processes.
func (r *Runner) Close() { r.children.Close() }

// Run returns a program's result, which a meter has yet to admit.
func (r *Runner) Run(ctx context.Context, p *Program, in eval.Input) (any, error) {
	if v, ok := lookUp(in.Dot, p.keys); ok {
		return v, nil
	}
	values := make([]any, 0, len(p.variables)+2)
	for _, name := range p.variables {
		values = append(values, in.Variable(name))
	}
	values = append(values, seconds(in.Now))
	if p.guarded != nil {
		here := &run{Context: ctx, budget: eval.NewBudget(ctx, r.limits.ExpressionTime/timeShare, r.limits.ExpressionMemory/memoryShare)}
		result, err := only(p.guarded.RunWithContext(here, in.Dot, append(values, here)...))
		if here.budget.Err() == nil {
			return result, err
		}
	}
	return r.runInChild(ctx, p, in.Dot, values)
}

func seconds(t time.Time) any {
	if t.Nanosecond() == 0 {
		return int(t.Unix())
	}
	return float64(t.Unix()) + float64(t.Nanosecond())/1e9
}

// run is one evaluation in this process. gojq asks its context for Done before every instruction,
// so by standing in for the context it counts the steps, and needs no timer.
type run struct {
	context.Context
	budget eval.Budget
}

var closed = func() chan struct{} {
	c := make(chan struct{})
	close(c)
	return c
}()

func (r *run) Done() <-chan struct{} {
	if r.budget.Allocate(eval.Item) && r.budget.Work(eval.Step) {
		return nil
	}
	return closed
}

func (r *run) Err() error { return r.budget.Err() }

// only returns the one result of a query, and null if it has none.
func only(results gojq.Iter) (result any, err error) {
	defer func() {
		if recover() != nil {
			result, err = nil, errPanic
		}
	}()
	for count := 0; ; count++ {
		next, ok := results.Next()
		if !ok {
			return result, nil
		}
		if err, failed := next.(error); failed {
			return nil, errors.New(describe(err))
		}
		if count > 0 {
			return nil, errManyResults
		}
		result = next
	}
}
