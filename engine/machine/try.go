package machine

import (
	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

type taskCaught struct {
	Error *problem.Problem `json:"error"`
}

func (*taskCaught) eventType() string { return "task.caught" }

func (c *taskCaught) apply(_ *State, _ Event, x *Execution) {
	x.moveTo(catching)
	x.Caught = c.Error
}

func (d *decision) openTry(x *Execution, body *dsl.Try) (opened opening, err error) {
	if body.Retry != nil {
		opened.AttemptDeadline, err = d.in(x).deadline(d.now, body.Retry.AttemptLimit)
	}
	return opened, err
}

func (d *decision) stepTry(x *Execution, body *dsl.Try) {
	if x.Stage == catching {
		d.stepList(x, body.Do, x.Input, body.Then)
	} else {
		d.stepList(x, body.Tasks, x.Input, "")
	}
}

// trying returns x's body if x is a try that is running its guarded list.
func (d *decision) trying(x *Execution) *dsl.Try {
	if body, ok := d.task(x).Body.(*dsl.Try); ok && x.Stage == inBody {
		return body
	}
	return nil
}

func (d *decision) attemptTimedOut(x *Execution) {
	d.cancelChildren(x)
	d.catch(x, d.trying(x), raisedIn(x, problem.Timeout.New("try %d of task %s ran past limit.attempt.duration", x.Retries+1, x.Name())))
}

// catch deals with an error that has come out of a try's list.
func (d *decision) catch(x *Execution, body *dsl.Try, cause *problem.Problem) {
	if err := d.handle(x, body, cause); err != nil {
		d.fail(x, problem.From(err))
	}
}

// handle returns the error that goes on up, if any.
func (d *decision) handle(x *Execution, body *dsl.Try, cause *problem.Problem) error {
	if !matches(body.Filter, cause) {
		return cause
	}
	in := d.in(x).on(d.inputUnder(x, x.Input)).with(body.As, value.From(cause))
	caught, err := in.selects(body.When, body.ExceptWhen, true)
	if err != nil {
		return err
	}
	if !caught {
		return cause
	}
	if body.Retry != nil {
		if retried, err := d.retryList(in, body.Retry, cause); retried || err != nil {
			return err
		}
		if len(body.Do) == 0 && body.Then == "" {
			return cause
		}
	}
	d.emit(x, &taskCaught{Error: cause})
	return nil
}

func matches(filter dsl.ErrorFilter, cause *problem.Problem) bool {
	return (filter.Type == "" || problem.SameType(filter.Type, cause.Type)) &&
		(filter.Status == 0 || filter.Status == cause.Status) &&
		(filter.Instance == "" || filter.Instance == cause.Instance) &&
		(filter.Title == "" || filter.Title == cause.Title) &&
		(filter.Detail == "" || filter.Detail == cause.Detail)
}
