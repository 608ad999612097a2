package machine

import (
	"cmp"
	"time"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/ask"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// maxQuestionBytes bounds what an ask puts in a worklist, where a page holds up to a thousand.
const maxQuestionBytes = 256 << 10

// Ask is all that has happened to one execution of an ask. The worklist is a view of it.
type Ask struct {
	Question   ask.Question   `json:"question"`
	Assignment ask.Assignment `json:"assignment"`
	// Status is waiting until the ask is answered, runs out of time, or is cancelled.
	Status    record.Status `json:"status"`
	TimeoutAt time.Time     `json:"timeoutAt,omitzero"`
	ClaimedBy string        `json:"claimedBy,omitempty"`
	ClaimedAt time.Time     `json:"claimedAt,omitzero"`
	Overdue   bool          `json:"overdue,omitempty"`
	Escalated bool          `json:"escalated,omitempty"`
	TimedOut  bool          `json:"timedOut,omitempty"`
	// Trail begins with the asking. Once the ask is over, its last step says how it ended.
	Trail []ask.Step `json:"trail"`
	// Concealed counts the values that the instance had concealed when it asked. The question can hold no later one.
	Concealed int `json:"concealed,omitempty"`
}

// Asking reports whether x waits for a person.
func (x *Execution) Asking() bool { return x.Ask != nil && x.Ask.Status == record.Waiting }

// Last is the latest step of the trail.
func (a *Ask) Last() ask.Step { return a.Trail[len(a.Trail)-1] }

func (d *decision) stepAsk(x *Execution, body *dsl.Ask) error {
	switch {
	case x.Ask == nil:
		return d.openAsk(x, body)
	case x.Timer.IsZero():
	case x.Timer.Equal(x.Ask.TimeoutAt):
		return d.timeOut(x, body)
	default:
		d.emit(x, &taskOverdue{})
	}
	return nil
}

func (d *decision) openAsk(x *Execution, body *dsl.Ask) error {
	in := d.in(x)
	question, err := in.question(body)
	if err != nil {
		return err
	}
	until, err := in.deadline(d.now, body.Timeout)
	if err != nil {
		return err
	}
	evaluated, err := in.eval(body.Assignment)
	if err != nil {
		return err
	}
	fields, _ := evaluated.(map[string]any)
	assignment, err := ask.ReadAssignment(fields, d.state.StartedBy.User, d.now)
	if err != nil {
		return problem.Expression.New("%v", err)
	}
	assignment.Due = cmp.Or(assignment.Due, until)

	// Masking a default that is one of the options would give it away, and leave it impossible to choose.
	if question.Sensitive && question.Default != nil && len(question.Options) == 0 {
		d.conceal = append(d.conceal, question.Default)
	}
	d.emit(x, &taskWaiting{Until: until, Ask: &question})
	d.emit(x, &taskAssigned{Assignment: assignment})
	if d.state.Headless {
		d.answerHeadless(x)
	}
	return nil
}

func (s scope) question(body *dsl.Ask) (ask.Question, error) {
	q := ask.Question{Mode: body.Mode, Required: body.Required, Sensitive: body.Sensitive}
	prompt, err := s.eval(body.Prompt)
	if err != nil {
		return q, err
	}
	q.Prompt = value.Text(prompt)
	if body.Default != nil {
		if q.Default, err = s.eval(body.Default); err != nil {
			return q, err
		}
	}
	if body.Options != nil {
		options, err := s.eval(body.Options)
		if err != nil {
			return q, err
		}
		if q.Options, err = ask.ReadOptions(options); err != nil {
			return q, problem.Expression.New("%v", err)
		}
	}
	if size := s.meter.Size([]any{value.From(q), s.x.Explain}); size > maxQuestionBytes {
		return q, problem.Limit("the ask's prompt, options, default and explain have %d bytes, and the limit is %d", size, maxQuestionBytes)
	}
	return q, nil
}

// beginAsk is the part of task.waiting that only an ask has.
func (x *Execution) beginAsk(s *State, e Event, c *taskWaiting) {
	x.Ask = &Ask{Question: *c.Ask, Status: record.Waiting, TimeoutAt: c.Until, Concealed: len(s.Concealed)}
	x.note(e, ask.Step{})
}

// note adds an event to the trail, and sets the timer for what the ask now waits for.
func (x *Execution) note(e Event, step ask.Step) {
	a := x.Ask
	step.Seq, step.Type, step.Time, step.Actor = e.Seq, e.Type(), e.Time, e.Actor
	a.Trail = append(a.Trail, step)
	switch {
	case !x.Asking():
		x.Timer = time.Time{}
	case a.Overdue:
		x.Timer = a.TimeoutAt
	default:
		x.Timer = earliest(a.TimeoutAt, a.Assignment.Due)
	}
}

func (x *Execution) closeAsk(e Event, status record.Status, step ask.Step) {
	x.Ask.Status = status
	x.note(e, step)
}

// breakOffAsk ends x's ask along with x, if it has one that is still open.
func (x *Execution) breakOffAsk(e Event, status record.Status) {
	if x.Asking() {
		x.closeAsk(e, status, ask.Step{})
	}
}

// taskAssigned offers an ask: at first, and again when it is escalated.
type taskAssigned struct {
	ask.Assignment
	Escalated bool `json:"escalated,omitempty"`
}

func (*taskAssigned) eventType() string { return "task.assigned" }

func (c *taskAssigned) apply(_ *State, e Event, x *Execution) {
	a := x.Ask
	a.Assignment, a.ClaimedBy, a.ClaimedAt = c.Assignment, "", time.Time{}
	if c.Escalated {
		a.Escalated, a.TimeoutAt = true, time.Time{}
	}
	x.note(e, ask.Step{User: c.User, Role: c.Role})
}
