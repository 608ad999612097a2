package machine

import "github.com/light-workflow/light-workflow/internal/problem"

// Parent is the task that started a sub-workflow.
type Parent struct {
	ID        string `json:"id"`
	Execution int64  `json:"execution"`
	// Depth is 1 for the child of an instance that has no parent.
	Depth   int  `json:"depth"`
	Awaited bool `json:"awaited,omitempty"`
}

// AwaitChild says that a call has started a sub-workflow, whose end will bring the Return.
type AwaitChild struct {
	Execution int64
	Child     string
}

func (in AwaitChild) decide(d *decision) *problem.Problem {
	if x := d.state.Open[in.Execution]; x != nil && x.Calling() {
		d.emit(x, &taskWaiting{Child: in.Child})
	}
	return nil
}
