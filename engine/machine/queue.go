package machine

import (
	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Queue is where an instance of a capped workflow waits for a slot.
type Queue struct {
	Limit int    `json:"limit"`
	Key   string `json:"key,omitempty"`
}

// Admit gives a queued instance its slot. Ticket is the State's, so that an Admit which is repeated
// late does nothing for an instance that has been retried, and is queued anew.
type Admit struct{ Ticket int64 }

func (in Admit) decide(d *decision) *problem.Problem {
	if s := d.state; s.Queued() && s.Ticket == in.Ticket {
		d.emit(s.Open[root], &workflowAdmitted{})
	}
	return nil
}

// Queued reports whether the instance waits for a slot. Until it has one, it is as still as if it were suspended.
func (s *State) Queued() bool { return s.Ticket != 0 && s.Ended == "" }

// queueUnder returns nil if there is no cap. x is the workflow's own execution.
func (d *decision) queueUnder(limit *dsl.Cap, x *Execution) (*Queue, *problem.Problem) {
	if limit == nil || !d.Queues {
		return nil, nil
	}
	if limit.Key == nil {
		return &Queue{Limit: limit.Limit}, nil
	}
	key, err := d.in(x).eval(limit.Key)
	switch {
	case err != nil && d.state.Sealed:
		return nil, problem.Invalid("concurrency.key fails on this input") // Its error could quote a secret.
	case err != nil:
		return nil, problem.Invalid("concurrency.key fails on this input: %v", err)
	case key == nil:
		return nil, problem.Invalid("concurrency.key is null for this input, so there is no telling which limit holds")
	}
	return &Queue{Limit: limit.Limit, Key: value.Text(key)}, nil
}

// requeue keeps a retried instance's key, unless it moves to a version that may have another.
func (r *repair) requeue() (*Queue, *problem.Problem) {
	if r.Move == nil {
		return r.state.Queue, nil
	}
	return r.queueUnder(r.Move.Plan.Cap, r.state.Unwound[root])
}

func (s *State) enqueue(e Event, queue *Queue) {
	if s.Queue, s.Ticket = queue, 0; queue != nil {
		s.Ticket = e.Seq
	}
}

type workflowAdmitted struct{}

func (*workflowAdmitted) eventType() string { return "workflow.admitted" }

// apply starts the timeouts again, since time in the queue does not count.
func (*workflowAdmitted) apply(s *State, e Event, _ *Execution) {
	s.Ticket = 0
	for _, x := range s.Executions() {
		if !x.Deadline.IsZero() {
			x.StartedAt, x.Deadline = e.Time, e.Time.Add(x.Deadline.Sub(x.StartedAt))
			s.review(x.ID)
		}
	}
}
