package machine

import (
	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/ask"
	"github.com/light-workflow/light-workflow/internal/duration"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// timeOut does what onTimeout says.
func (d *decision) timeOut(x *Execution, body *dsl.Ask) (err error) {
	var fallback any
	if body.Fallback != nil {
		if fallback, err = d.in(x).eval(body.Fallback); err != nil {
			return err
		}
	}
	if body.OnTimeout == dsl.Escalate {
		role, err := ask.ReadName(fallback)
		if err != nil {
			return problem.Expression.New("onTimeout.role %v", err)
		}
		d.emit(x, &taskAssigned{Assignment: x.Ask.Assignment.To("", role), Escalated: true})
		return nil
	}
	d.concealAnswer(x, fallback)
	d.emit(x, &taskExpired{Action: body.OnTimeout, Value: fallback, Sensitive: body.Sensitive})
	if body.OnTimeout == dsl.Fail {
		return problem.Timeout.New("nobody answered task %s within %s", x.Name(), duration.Format(x.Ask.TimeoutAt.Sub(x.Ask.Trail[0].Time)))
	}
	d.finish(x, x.Ask.outcome(fallback))
	return nil
}

// taskOverdue says that an ask's due time has passed. It can still be answered.
type taskOverdue struct{}

func (*taskOverdue) eventType() string { return "task.overdue" }

func (*taskOverdue) apply(_ *State, e Event, x *Execution) {
	x.Ask.Overdue = true
	x.note(e, ask.Step{})
}

// taskExpired says that an ask's timeout has ended it.
type taskExpired struct {
	Action    dsl.TimeoutAction `json:"action"`
	Value     any               `json:"value,omitempty"`
	Sensitive bool              `json:"sensitive,omitempty"`
}

func (*taskExpired) eventType() string { return "task.expired" }

func (c *taskExpired) apply(_ *State, e Event, x *Execution) {
	status := record.Completed
	if c.Action == dsl.Fail {
		status = record.Faulted
	}
	x.Ask.TimedOut = true
	x.closeAsk(e, status, ask.Step{})
}
