package machine

import (
	"time"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/ask"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Answer completes an ask, and claims it first if nobody has. A nil Value stands for the default.
type Answer struct {
	Act
	Value   any
	Comment string
}

func (in Answer) decide(d *decision) *problem.Problem {
	x, refusal := d.asked(in.Act)
	if refusal != nil {
		return refusal
	}
	barred := x.mayWork(in.Who)
	if barred != nil && !in.Override {
		return barred
	}
	answer, refusal := d.checkAnswer(x, in)
	if refusal != nil {
		return refusal
	}
	if x.Ask.ClaimedBy != in.Who.User {
		d.emitAs(in.Act, x, &taskClaimed{})
	}
	q := x.Ask.Question
	d.concealAnswer(x, answer)
	d.emitAs(in.Act, x, &taskAnswered{
		Value: answer, Comment: in.Comment, Sensitive: q.Sensitive, Override: barred != nil,
		Defaulted: in.Value == nil, File: q.Mode == ask.Upload,
	})
	d.deliver(x, x.Ask.outcome(answer))
	return nil
}

// checkAnswer returns the value that in stands for.
func (d *decision) checkAnswer(x *Execution, in Answer) (any, *problem.Problem) {
	if refusal := checkComment(in.Comment); refusal != nil {
		return nil, refusal
	}
	q := x.Ask.Question
	answer, err := d.meter.Admit(in.Value)
	switch {
	case err != nil:
		return nil, problem.From(err)
	case answer == nil:
		answer = q.Default
	case q.Mode == ask.Upload:
		file := x.Ask.files()[ask.FileID(answer)]
		if file == nil {
			return nil, ask.Misfit("value", "must be the id of a file that was uploaded to this task")
		}
		answer = value.From(file)
	}
	// The output holds the answer twice. One that is too large for that must leave the ask open.
	if _, err := d.meter.Admit(output(answer, ask.Step{Comment: in.Comment, Actor: in.Who.User, Time: d.now}, false)); err != nil {
		return nil, problem.From(err)
	}
	body, _ := d.task(x).Body.(*dsl.Ask)
	return answer, q.Check(answer, body.Checks)
}

// outcome is that of an ask which has just ended with the answer.
func (a *Ask) outcome(answer any) Outcome {
	return Outcome{Output: output(answer, a.Last(), a.TimedOut)}
}

func output(answer any, last ask.Step, timedOut bool) map[string]any {
	fields := map[string]any{
		"value": answer, "result": answer, "comment": nil, "answeredBy": nil, "answeredAt": stamp(last.Time), "timedOut": timedOut,
	}
	if !timedOut {
		fields["answeredBy"] = last.Actor
	}
	if last.Comment != "" {
		fields["comment"] = last.Comment
	}
	return fields
}

func stamp(t time.Time) string { return t.Format(time.RFC3339Nano) }

// result is what export.as calls result: an ask's answer, and otherwise the output.
func (x *Execution) result(raw, output any) any {
	if x.Ask == nil {
		return output
	}
	return value.At(raw, "value")
}

type taskAnswered struct {
	Value     any    `json:"value"`
	Comment   string `json:"comment,omitempty"`
	Sensitive bool   `json:"sensitive,omitempty"`
	// Override says that the assignment would have refused the actor.
	Override bool `json:"override,omitempty"`
	// Defaulted says that the actor gave no value, and File that Value describes an upload.
	Defaulted bool `json:"defaulted,omitempty"`
	File      bool `json:"file,omitempty"`
	// Headless says that no person answered.
	Headless bool `json:"headless,omitempty"`
}

func (*taskAnswered) eventType() string { return "task.answered" }

func (c *taskAnswered) apply(_ *State, e Event, x *Execution) {
	x.closeAsk(e, record.Completed, ask.Step{Comment: c.Comment, Override: c.Override})
}

// Repeats reports whether e records this same answer by this same user.
func (in Answer) Repeats(e Event) bool {
	first, ok := e.change.(*taskAnswered)
	switch {
	case !ok || e.Execution != in.Execution || e.Actor != in.Who.User:
		return false
	case in.Value == nil:
		return first.Defaulted
	case first.File:
		return ask.FileID(in.Value) == ask.FileID(first.Value)
	}
	return value.Equal(in.Value, first.Value)
}
