// Package agent is `call: agent`: bounded reasoning that ends in JSON of a known shape. Only on a runner does it have tools.
package agent

import (
	"context"
	"strings"

	"github.com/light-workflow/light-workflow/internal/agents"
	"github.com/light-workflow/light-workflow/internal/models"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
)

// Config is what the task type is made with.
type Config struct {
	Catalog  Catalog
	Driver   models.Driver
	Outbound *outbound.Client
	// Mock answers every task with its mockOutput, and needs nothing else here.
	Mock bool
	// Tools are those that a task may ask for, and MaxTurns bounds the replies in such a task.
	Tools    []Tool
	MaxTurns int
}

// Catalog is the part of agents.Catalog that a task reads. An error that is not a problem may pass.
type Catalog interface {
	Entries(ctx context.Context, tenant, kind string) (map[string]agents.Entry, error)
	Routes(ctx context.Context, tenant string) (map[string]*models.Route, error)
	Keys(ctx context.Context, tenant string, route *models.Route) (map[string]any, error)
}

// New returns the task type.
func New(config Config) tasks.Type { return taskType{config} }

type taskType struct{ Config }

// consultation is one task's talk with its agent.
type consultation struct {
	Config
	call    *tasks.Call
	with    arguments
	history history
}

// asker gets an answer. Each turn after the first is given the answers so far, with what was wrong with them.
type asker func(ctx context.Context, rejected []rejection) (string, error)

type rejection struct{ answer, reason string }

func (t taskType) Run(ctx context.Context, call *tasks.Call) (tasks.Result, error) {
	with, err := readArguments(call)
	if err != nil {
		return tasks.Result{}, err
	}
	c := &consultation{Config: t.Config, call: call, with: with, history: history{Agent: with.Agent, Mode: with.Mode}}
	shape, err := schema.Compile(value.Merge(nil, with.OutputSchema))
	if err != nil {
		return tasks.Result{}, problem.Configuration.New("with.outputSchema: %v", err)
	}
	ask, err := c.choose(ctx)
	if err != nil {
		return tasks.Result{}, err
	}
	c.note("agent.started")
	defer c.note("agent.completed")

	c.history.Outcome = "failed"
	var rejected []rejection
	for {
		answer, err := ask(ctx, rejected)
		if err != nil {
			return tasks.Result{}, err
		}
		output, invalid := check(answer, shape)
		if invalid == nil {
			c.history.Outcome = "valid"
			return tasks.Result{Output: output}, nil
		}
		_ = c.history.fault(invalid)
		if rejected = append(rejected, rejection{answer, invalid.Detail}); len(rejected) > with.OnInvalidOutput.Retry || c.history.Mock {
			return c.giveUp(invalid)
		}
	}
}

func check(answer string, shape *schema.Schema) (any, *problem.Problem) {
	answer = strings.TrimSpace(answer)
	if fenced, ok := strings.CutPrefix(answer, "```"); ok {
		answer = strings.TrimSuffix(strings.TrimPrefix(fenced, "json"), "```")
	}
	output, err := value.Decode([]byte(answer))
	if err != nil {
		return nil, problem.Validation.New("the answer is not JSON: %v", err)
	}
	return output, shape.Check("answer", output)
}

func (c *consultation) giveUp(invalid *problem.Problem) (tasks.Result, error) {
	c.history.Outcome = "invalid"
	failure := *invalid
	failure.Title, failure.Instance = "Invalid Output", c.call.Task
	failure.Detail = "the agent " + c.with.Agent + " gave no valid output: " + invalid.Detail
	if then := c.with.OnInvalidOutput.Then; then != "" {
		return tasks.Result{Output: map[string]any{"error": value.From(failure)}, Then: then}, nil
	}
	return tasks.Result{}, &failure
}
