// Package assert runs an `assert` that has a `rule` check. The state machine decides any other itself.
package assert

import (
	"context"

	"github.com/light-workflow/light-workflow/internal/assertion"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/rulecall"
)

// New returns the task type.
func New(books rulecall.Books, l limits.Limits) tasks.Type { return taskType{books, l} }

type taskType struct {
	books  rulecall.Books
	limits limits.Limits
}

func (taskType) Spec() tasks.Spec {
	return tasks.Spec{Name: "assert", Prepare: func(_, _ map[string]any) (map[string]any, []tasks.Mistake) {
		return nil, []tasks.Mistake{{Message: "assert is a task of its own: write `assert:` in place of `call: assert` and `with:`"}}
	}}
}

func (t taskType) Run(ctx context.Context, call *tasks.Call) (tasks.Result, error) {
	checks, mistakes := assertion.Compile(call.Arguments)
	if len(mistakes) > 0 {
		return tasks.Result{}, problem.Configuration.New("%s", mistakes[0].Message)
	}
	rules, err := rulecall.Begin(ctx, t.books, call)
	if err != nil {
		return tasks.Result{}, err
	}
	output, err := checks.Run(ctx, assertion.Input{
		Arguments: call.Arguments, Dot: call.Input, Time: t.limits.ExpressionTime,
		Decide: func(id string, input any) (bool, error) {
			decision, err := rules.Evaluate(ctx, id, input)
			return decision.Passed, err
		},
	})
	return tasks.Result{Output: output}, err
}
