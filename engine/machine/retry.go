package machine

import (
	"cmp"
	"time"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// attempt ties a try to the failed ones before it. It is zero for the first.
type attempt struct {
	// Retry is 1 for the second try.
	Retry int `json:"retry,omitempty"`
	// Replaces is the execution that failed, and Since is when the first one started.
	Replaces int64     `json:"replaces,omitempty"`
	Since    time.Time `json:"since,omitzero"`
	// KeyedAs is the pointer that the task had in the version where it began, which its key keeps.
	KeyedAs string `json:"keyedAs,omitempty"`
}

type taskRetried struct {
	Error *problem.Problem `json:"error"`
	// Retry is the number of the retry that begins at At.
	Retry int       `json:"retry"`
	At    time.Time `json:"at"`
	// List says that a try runs its list again within this execution, until AttemptDeadline.
	// Otherwise a new execution will take this one's place.
	List            bool      `json:"list,omitempty"`
	AttemptDeadline time.Time `json:"attemptDeadline,omitzero"`
}

func (*taskRetried) eventType() string { return "task.retried" }

func (c *taskRetried) apply(_ *State, e Event, x *Execution) {
	x.breakOffAsk(e, record.Faulted)
	if c.List {
		x.moveTo(inBody)
		x.Retries, x.AttemptDeadline = c.Retry, c.AttemptDeadline
	} else {
		x.moveTo(retrying)
		x.Deadline, x.Held = time.Time{}, nil
	}
	x.Timer, x.Caught = c.At, c.Error
}

// retryTask applies a task's own retry.
func (d *decision) retryTask(x *Execution, cause *problem.Problem) (bool, error) {
	policy := d.task(x).Retry
	if policy == nil {
		return false, nil
	}
	in := d.in(x).with("error", value.From(cause))
	if wanted, err := in.selects(policy.When, policy.ExceptWhen, cause.Transient()); !wanted {
		return false, err
	}
	retried, err := in.planRetry(policy, cause, x.Retry+1, cmp.Or(x.Since, x.StartedAt), cause.RetryAfter())
	if retried == nil {
		return false, err
	}
	d.emit(x, retried)
	return true, nil
}

// retryList applies a catch's retry.
func (d *decision) retryList(in scope, policy *dsl.Retry, cause *problem.Problem) (bool, error) {
	if wanted, err := in.selects(policy.When, policy.ExceptWhen, true); !wanted {
		return false, err
	}
	retried, err := in.planRetry(policy, cause, in.x.Retries+1, in.x.StartedAt, 0)
	if retried == nil {
		return false, err
	}
	retried.List = true
	if retried.AttemptDeadline, err = in.deadline(retried.At, policy.AttemptLimit); err != nil {
		return false, err
	}
	d.emit(in.x, retried)
	return true, nil
}

// planRetry returns nil if the policy's limits allow no such retry.
func (s scope) planRetry(policy *dsl.Retry, cause *problem.Problem, retry int, since time.Time, atLeast time.Duration) (*taskRetried, error) {
	if cause.IsLimit() || policy.Count != nil && retry > *policy.Count {
		return nil, nil
	}
	delay, err := s.backoff(policy, retry)
	if err != nil {
		return nil, err
	}
	at := s.now.Add(max(delay, atLeast))
	latest, err := s.deadline(since, policy.TotalLimit)
	if err != nil || !latest.IsZero() && at.After(latest) {
		return nil, err
	}
	return &taskRetried{Error: cause, Retry: retry, At: at}, nil
}

// tryAgain starts the execution that takes a failed one's place.
func (d *decision) tryAgain(failed *Execution) {
	task := d.task(failed)
	x := d.draft(task, failed.place, failed.received(task))
	x.attempt = attempt{Retry: failed.Retry + 1, Replaces: failed.ID, Since: cmp.Or(failed.Since, failed.StartedAt), KeyedAs: failed.KeyedAs}
	d.start(x, nil)
}

// tryDeadline bounds one try at a task, by its timeout and by its retry's limit.attempt.duration.
func (d *decision) tryDeadline(x *Execution, task *dsl.Task) (time.Time, error) {
	deadline, err := d.in(x).deadline(d.now, task.Timeout)
	if err != nil || task.Retry == nil {
		return deadline, err
	}
	limit, err := d.in(x).deadline(d.now, task.Retry.AttemptLimit)
	return earliest(deadline, limit), err
}
