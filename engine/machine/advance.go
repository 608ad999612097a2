package machine

import (
	"fmt"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/duration"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// Advance fires the timers that are due, and runs tasks until all that are open wait for something.
type Advance struct {
	// Yield, if set, is asked after each step that emitted events. If it says so, Advance returns
	// early, and the state is still Busy.
	Yield func() bool
}

func (a Advance) decide(d *decision) *problem.Problem {
	for d.ctx.Err() == nil {
		emitted := len(d.events)
		if !d.fireTimer() {
			x := d.state.takeReady()
			if x == nil {
				break
			}
			d.step(x)
		}
		if d.state.Ended == "" && d.state.Seq >= int64(d.Limits.Events) {
			d.fail(d.state.Open[root], problem.Limit("the instance has %d events, and the limit is %d", d.state.Seq, d.Limits.Events))
		}
		if len(d.events) > emitted && a.Yield != nil && a.Yield() {
			break
		}
	}
	return nil
}

// fireTimer deals with the earliest timer, if it is due.
func (d *decision) fireTimer() bool {
	x := d.state.firstDue()
	switch {
	case x == nil || x.alarm.After(d.now):
		return false
	case x.alarm.Equal(x.Timer):
		d.step(x)
	case x.alarm.Equal(x.AttemptDeadline):
		d.attemptTimedOut(x)
	case x.ID == root:
		d.fail(x, problem.Timeout.New("the workflow did not end within %s", duration.Format(x.Deadline.Sub(x.StartedAt))))
	default:
		d.fail(x, problem.Timeout.New("task %s did not end within %s", x.Name(), duration.Format(x.Deadline.Sub(x.StartedAt))))
	}
	return true
}

// step does the next thing for x. If x is waiting it does nothing, and evaluates nothing, since the
// agenda of a state that was just loaded lists every execution. When x's timer is due, it must emit
// an event that clears it.
func (d *decision) step(x *Execution) {
	var err error
	switch {
	case x.Timer.After(d.now):
	case x.Stage == retrying:
		d.tryAgain(x)
	case x.Stage == repaired:
		d.startAfresh(x)
	case x.Stage == before || x.Stage == after:
		err = d.stepExtensions(x)
	case x.Held != nil:
		d.finish(x, *x.Held)
	default:
		err = d.stepBody(x)
	}
	if err != nil {
		d.fail(x, problem.From(err))
	}
}

func (d *decision) stepBody(x *Execution) error {
	switch body := d.task(x).Body.(type) {
	case *dsl.Do:
		d.stepList(x, body.Tasks, x.Input, "")
	case *dsl.Function:
		d.stepFunction(x, body)
	case *dsl.Set:
		return d.stepSet(x, body)
	case *dsl.Assert:
		return d.stepAssert(x, body)
	case *dsl.Ask:
		return d.stepAsk(x, body)
	case *dsl.Switch:
		return d.stepSwitch(x, body)
	case *dsl.For:
		return d.stepFor(x, body)
	case *dsl.Fork:
		return d.stepFork(x, body)
	case *dsl.Try:
		d.stepTry(x, body)
	case *dsl.Raise:
		return d.stepRaise(x, body)
	case *dsl.Wait:
		return d.stepWait(x, body)
	case *dsl.Emit:
		return d.stepEmit(x, body)
	case *dsl.Listen:
		return d.stepListen(x, body)
	case *dsl.Call: // its outcome comes as an input
	default:
		return fmt.Errorf("this release cannot run a %T", body)
	}
	return nil
}
