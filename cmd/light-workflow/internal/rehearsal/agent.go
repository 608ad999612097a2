package rehearsal

import (
	"context"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/agent"
)

// mockAgent is the task type as it is under --mock-agents, so a mockOutput is checked as it is there.
var mockAgent = agent.New(agent.Config{Mock: true})

// mockOutputOf gives the outcome of an agent's call that has a mockOutput.
func mockOutputOf(ctx context.Context, x *machine.Execution) (_ machine.Outcome, ok bool) {
	arguments, _ := x.Arguments.(map[string]any)
	if _, given := arguments["mockOutput"]; !given || x.Call != mockAgent.Spec().Name {
		return machine.Outcome{}, false
	}
	result, err := mockAgent.Run(ctx, &tasks.Call{
		Arguments: arguments, Input: x.Input, Task: x.Task,
		Mask: func(v any) any { return v }, Note: func(string, map[string]any) {},
	})
	if err != nil {
		return machine.Outcome{Error: problem.From(err)}, true
	}
	return machine.Outcome{Output: result.Output, Then: dsl.Then(result.Then), Bare: result.Then != ""}, true
}
