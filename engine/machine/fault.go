package machine

import (
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

type taskFaulted struct {
	Error *problem.Problem `json:"error"`
}

func (*taskFaulted) eventType() string { return "task.faulted" }

func (c *taskFaulted) apply(s *State, e Event, x *Execution) {
	x.breakOffAsk(e, record.Faulted)
	s.remove(x)
	x.Faulted, x.parent.Lost = true, c.Error
}

type taskCancelled struct{}

func (*taskCancelled) eventType() string { return "task.cancelled" }

func (*taskCancelled) apply(s *State, e Event, x *Execution) {
	x.breakOffAsk(e, record.Cancelled)
	s.remove(x)
}

// fail raises an error in x, and carries it up until something handles it.
func (d *decision) fail(x *Execution, cause *problem.Problem) {
	cause = raisedIn(x, cause)
	d.cancelChildren(x)
	if x.ID == root {
		d.emit(x, &workflowFaulted{Error: cause})
		return
	}
	retried, err := d.retryTask(x, cause)
	if retried {
		return
	}
	if err != nil {
		cause = raisedIn(x, problem.From(err))
	}
	d.emit(x, &taskFaulted{Error: cause})

	if body := d.trying(x.parent); body != nil {
		d.catch(x.parent, body, cause)
	} else if !d.competing(x.parent) {
		d.fail(x.parent, cause)
	}
}

// raisedIn names x as the place of an error that has none yet.
func raisedIn(x *Execution, cause *problem.Problem) *problem.Problem {
	if cause.Instance != "" {
		return cause
	}
	located := *cause
	located.Instance = x.Task
	return &located
}

// cancelChildren ends all that is open inside x, innermost first.
func (d *decision) cancelChildren(x *Execution) {
	if len(x.children) == 0 {
		return
	}
	for _, child := range inOrder(x.children) {
		d.cancelChildren(child)
		d.emit(child, &taskCancelled{})
	}
}
