// Package rule is `call: rule`.
package rule

import (
	"context"
	_ "embed" // for the schema

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/rulecall"
)

//go:embed schema.json
var schema []byte

// New returns the task type.
func New(books rulecall.Books) tasks.Type { return taskType{books} }

type taskType struct{ books rulecall.Books }

func (taskType) Spec() tasks.Spec { return tasks.Spec{Name: "rule", Schema: schema} }

func (t taskType) Run(ctx context.Context, call *tasks.Call) (tasks.Result, error) {
	id, ok := call.Arguments["ruleId"].(string)
	if !ok {
		return tasks.Result{}, problem.Validation.New("with.ruleId must be a string, but its type is %s", value.TypeName(call.Arguments["ruleId"]))
	}
	input, given := call.Arguments["input"]
	if !given {
		input = call.Input
	}
	rules, err := rulecall.Begin(ctx, t.books, call)
	if err != nil {
		return tasks.Result{}, err
	}
	decision, err := rules.Evaluate(ctx, id, input)
	if err != nil {
		return tasks.Result{}, err
	}
	return tasks.Result{Output: map[string]any{"passed": decision.Passed, "context": decision.Context}}, nil
}
