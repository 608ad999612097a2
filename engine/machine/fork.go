package machine

import (
	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// A competing branch that succeeds finishes its fork at once, in complete. So a competition that
// gets to the end here had no winner: each branch faulted or was skipped.
func (d *decision) stepFork(x *Execution, body *dsl.Fork) error {
	switch left := len(body.Branches) - x.Opened; {
	case left > 0:
		return d.openBranch(x, body.Branches[x.Opened].Siblings, x.Input, left)
	case len(x.children) > 0:
	case body.Compete:
		d.finish(x, Outcome{Output: x.Input, Error: x.Lost})
	default:
		d.finish(x, Outcome{Output: x.outputs()})
	}
	return nil
}

// competing reports whether x's open lanes are racing.
func (d *decision) competing(x *Execution) bool {
	if !x.Concurrent || x.Stage != inBody {
		return false
	}
	body, ok := d.task(x).Body.(*dsl.Fork)
	return ok && body.Compete
}

// openBranch opens the first of the lanes that x wants open now. It refuses before the first if
// all of them would be too many.
func (d *decision) openBranch(x *Execution, list dsl.List, piped any, wanted int) error {
	if open := d.state.agenda.branches + wanted; x.Concurrent && open > d.Limits.Branches {
		return problem.Limit("%d branches would be open at once, and the limit is %d", open, d.Limits.Branches)
	}
	d.openLane(x, list, piped)
	return nil
}

// outputs lists what x's lanes gave, in the order in which they were opened.
func (x *Execution) outputs() []any {
	outputs := make([]any, x.Opened)
	for lane := range outputs {
		outputs[lane] = x.Results[lane]
	}
	return outputs
}
