package machine

import (
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// Cancel ends an instance and all its open tasks.
type Cancel struct{ Actor string }

// Suspend holds an instance still: no task starts or ends, and no timer fires. The outcome of a
// call that was in flight is recorded, and takes effect on Resume.
type Suspend struct{ Actor string }

// Resume undoes Suspend. Timers that came due meanwhile fire at the next Advance.
type Resume struct{ Actor string }

func (in Cancel) decide(d *decision) *problem.Problem {
	if d.state.Ended != "" {
		return d.wrongStatus("cancelled")
	}
	x := d.state.Open[root]
	d.cancelChildren(x)
	d.actor = in.Actor
	d.emit(x, &workflowCancelled{})
	return nil
}

func (in Suspend) decide(d *decision) *problem.Problem {
	if d.state.Ended != "" || d.state.Suspended {
		return d.wrongStatus("suspended")
	}
	d.actor = in.Actor
	d.emit(d.state.Open[root], &workflowSuspended{})
	return nil
}

func (in Resume) decide(d *decision) *problem.Problem {
	if !d.state.Suspended {
		return problem.Conflict("instance %s cannot be resumed: it is not suspended", d.state.ID)
	}
	d.actor = in.Actor
	d.emit(d.state.Open[root], &workflowResumed{})
	return nil
}

func (d *decision) wrongStatus(verb string) *problem.Problem {
	return problem.Conflict("instance %s cannot be %s: it is already %s", d.state.ID, verb, d.state.Status())
}

type workflowCancelled struct{}

func (*workflowCancelled) eventType() string { return "workflow.cancelled" }

func (*workflowCancelled) apply(s *State, e Event, x *Execution) { s.end(record.Cancelled, e, x) }

type workflowSuspended struct{}

func (*workflowSuspended) eventType() string { return "workflow.suspended" }

func (*workflowSuspended) apply(s *State, _ Event, _ *Execution) { s.Suspended = true }

type workflowResumed struct{}

func (*workflowResumed) eventType() string { return "workflow.resumed" }

func (*workflowResumed) apply(s *State, _ Event, _ *Execution) { s.Suspended = false }
