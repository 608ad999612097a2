package machine

import (
	"time"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/problem"
)

type taskStarted struct {
	place
	// Input is after input.from. If there is one, RawInput is what came before it.
	Input    any       `json:"input"`
	RawInput any       `json:"rawInput,omitempty"`
	Deadline time.Time `json:"deadline,omitzero"`
	Explain  any       `json:"explain,omitempty"`
	// Extensions names those that apply.
	Extensions []string `json:"extensions,omitempty"`
	attempt
	opening
}

// opening is what a body works out once, as it begins.
type opening struct {
	// Call is the task type to run with Arguments. A function has only Arguments.
	Call           string `json:"call,omitempty"`
	Arguments      any    `json:"arguments,omitempty"`
	IdempotencyKey string `json:"idempotencyKey,omitempty"`
	// Items are what a loop goes through, or what a listen has consumed.
	Items []any `json:"items,omitempty"`
	// Concurrent says that lanes do not feed one another, and that all their outputs are kept.
	Concurrent bool `json:"concurrent,omitempty"`
	// AttemptDeadline bounds the present run of a try's list.
	AttemptDeadline time.Time `json:"attemptDeadline,omitzero"`
}

func (*taskStarted) eventType() string { return "task.started" }

func (c *taskStarted) apply(s *State, e Event, parent *Execution) {
	if failed := s.Open[c.Replaces]; failed != nil {
		s.remove(failed)
	}
	parent.enter(c.Lane)
	x := &Execution{ID: e.Seq, Task: e.Task, StartedAt: e.Time, taskStarted: *c}
	if len(c.Extensions) > 0 {
		x.Stage = before
	}
	s.add(x)
}

// received is x's input as it was before input.from.
func (x *Execution) received(task *dsl.Task) any {
	if task.Input.Transform != nil {
		return x.RawInput
	}
	return x.Input
}

type taskSkipped struct {
	place
	// Last says that the lane ends here, with Output.
	Last   bool `json:"last,omitempty"`
	Output any  `json:"output,omitempty"`
}

func (*taskSkipped) eventType() string { return "task.skipped" }

func (c *taskSkipped) apply(_ *State, _ Event, parent *Execution) {
	parent.enter(c.Lane)
	if c.Last {
		parent.leave(c.Lane, c.Output)
	}
}

// run starts task, or the first after it that its if lets through.
func (d *decision) run(task *dsl.Task, at place, piped any) {
	for {
		x := d.draft(task, at, piped)
		wanted, err := d.in(x).holds(task.If, true)
		if wanted || err != nil {
			d.start(x, err)
			return
		}
		if task.Index+1 == len(task.Siblings) {
			d.emit(x, &taskSkipped{place: at, Last: true, Output: x.Input})
			return
		}
		d.emit(x, &taskSkipped{place: at})
		task, piped = task.Siblings[task.Index+1], x.Input
	}
}

// draft is the execution that the next event would start. Expressions can be evaluated in it.
func (d *decision) draft(task *dsl.Task, at place, piped any) *Execution {
	x := &Execution{ID: d.state.Seq + 1, Task: task.Pointer, StartedAt: d.now, parent: d.state.Open[at.Parent]}
	x.place, x.Input = at, d.inputUnder(x.parent, piped)
	if task.Input.Transform != nil {
		x.RawInput = x.Input
	}
	return x
}

// inputUnder is what the data flow hands to a task inside x.
func (d *decision) inputUnder(x *Execution, piped any) any {
	return d.Plan.Flow.Input(piped, d.state.Context, x.functionArguments())
}

// start opens a draft. If that goes wrong, or err says that something already has, the task starts
// and faults at once, so that history shows where.
func (d *decision) start(x *Execution, err error) {
	if err == nil {
		err = d.prepare(x)
	}
	d.emit(x, &x.taskStarted)
	if err != nil {
		d.fail(d.state.Open[x.ID], problem.From(err))
	}
}

func (d *decision) prepare(x *Execution) error {
	task := d.task(x)
	if err := check(task.Input, "input", x.Input); err != nil {
		return err
	}
	input, err := d.in(x).transform(task.Input)
	if err != nil {
		return err
	}
	x.Input = input
	if x.Deadline, err = d.tryDeadline(x, task); err != nil {
		return err
	}
	if task.Explain != nil {
		if x.Explain, err = d.in(x).eval(task.Explain); err != nil {
			return err
		}
	}
	if x.Extensions, err = d.chooseExtensions(x, task); err != nil || len(x.Extensions) > 0 {
		return err
	}
	x.opening, err = d.open(x, task)
	return err
}

func (d *decision) open(x *Execution, task *dsl.Task) (opening, error) {
	switch body := task.Body.(type) {
	case *dsl.Call:
		return d.openCall(x, task, body)
	case *dsl.Function:
		return d.openFunction(x, task, body)
	case *dsl.For:
		return d.openFor(x, body)
	case *dsl.Fork:
		return opening{Concurrent: true}, nil
	case *dsl.Listen:
		return opening{Concurrent: body.Foreach != nil}, nil
	case *dsl.Try:
		return d.openTry(x, body)
	}
	return opening{}, nil
}
