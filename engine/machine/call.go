package machine

import (
	"time"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// maxKeyBytes bounds an idempotencyKey, which travels in a header.
const maxKeyBytes = 255

func (d *decision) openCall(x *Execution, task *dsl.Task, body *dsl.Call) (opening, error) {
	arguments, err := d.in(x).eval(body.Arguments)
	if err != nil {
		return opening{}, err
	}
	if _, ok := arguments.(map[string]any); !ok {
		return opening{}, problem.Expression.New("with must give an object, but its type is %s", value.TypeName(arguments))
	}
	key, err := d.chosenKey(x, task)
	if err != nil {
		return opening{}, err
	}
	return opening{Call: body.Type, Arguments: arguments, IdempotencyKey: key}, nil
}

// chosenKey is the task's idempotencyKey, or that of the function call which it stands for.
func (d *decision) chosenKey(x *Execution, task *dsl.Task) (string, error) {
	if failed := d.state.Open[x.Replaces]; failed != nil && failed.IdempotencyKey != "" {
		return failed.IdempotencyKey, nil
	}
	if task.IdempotencyKey == nil {
		if x.parent.Stage != inBody {
			return "", nil
		}
		return x.parent.IdempotencyKey, nil
	}
	v, err := d.in(x).eval(task.IdempotencyKey)
	if err != nil {
		return "", err
	}
	key := value.Text(v)
	if key == "" || len(key) > maxKeyBytes {
		return "", problem.Expression.New("idempotencyKey must give 1 to %d bytes of text, and gave %d", maxKeyBytes, len(key))
	}
	return key, nil
}

// Return brings the outcome of a call. One that comes late or twice changes nothing.
type Return struct {
	Execution int64
	Outcome
	// Conceal is what the sealed sub-workflow that it comes from hides.
	Conceal []any
	// RunnerData is that sub-workflow's too.
	RunnerData bool
}

func (in Return) decide(d *decision) *problem.Problem {
	if x := d.state.Open[in.Execution]; x != nil && x.Unanswered() && !d.overdue(x) {
		if x.Placed() && in.Child != "" {
			d.hearApproval(x, in.Outcome)
			return nil
		}
		if in.RunnerData && !d.state.RunnerData {
			d.emit(x, &taskExposed{})
		}
		masks := d.inherit(in.Conceal)
		in.Output, in.Error = masks.Value(in.Output), masks.Problem(in.Error)
		d.deliver(x, in.Outcome)
	}
	return nil
}

// overdue reports whether a deadline of x, or of a task around it, has passed and is about to fire.
func (d *decision) overdue(x *Execution) bool {
	for ; x != nil && d.state.moving(); x = x.parent {
		if deadline := earliest(x.Deadline, x.AttemptDeadline); !deadline.IsZero() && !deadline.After(d.now) {
			return true
		}
	}
	return false
}

// deliver finishes x with an outcome from outside, or holds that while the instance is suspended.
func (d *decision) deliver(x *Execution, outcome Outcome) {
	outcome = d.admit(outcome)
	if d.state.Suspended || d.state.Queued() {
		d.emit(x, &taskReturned{outcome})
	} else {
		d.finish(x, outcome)
	}
}

// admit holds an outcome to the limits, and brings it into the form in which it will be loaded again.
func (d *decision) admit(outcome Outcome) Outcome {
	if outcome.Error != nil {
		cause := *outcome.Error
		cause.Instance = ""
		outcome = Outcome{Error: &cause}
	}
	var admitted Outcome
	v, err := d.meter.Admit(value.From(outcome.Error))
	if err == nil {
		err = value.Into(v, &admitted.Error)
	}
	if err == nil {
		admitted.Output, err = d.meter.Admit(outcome.Output)
	}
	if err != nil {
		return Outcome{Error: problem.From(err)}
	}
	outcome.Output, outcome.Error = admitted.Output, admitted.Error
	return outcome
}

// taskReturned records an outcome that has not taken effect: the instance is suspended, or the
// task's output or export has failed on it.
type taskReturned struct{ Outcome }

func (*taskReturned) eventType() string { return "task.returned" }

func (c *taskReturned) apply(_ *State, _ Event, x *Execution) {
	x.Held, x.Timer, x.Deadline = &c.Outcome, time.Time{}, time.Time{}
}
