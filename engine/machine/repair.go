package machine

import (
	"cmp"
	"time"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// Repair resumes a faulted instance where it failed. The task that raised the error, and those that
// the fault cancelled, start again. The tasks around them go on from where they were.
type Repair struct {
	Actor string
	// Input, unless nil, corrects what the failed task gets.
	Input any
	// Move, if set, has the instance go on in another version of its workflow.
	Move *Move
}

// repair is a Repair that is being worked out. Nothing is emitted until all of it is known to fit.
type repair struct {
	*decision
	Repair
	children map[int64][]*Execution
	// culprit raised the error. It is nil if the workflow itself did.
	culprit  *Execution
	export   *dsl.Export
	reopened []*Execution
	changes  []*taskReopened
	// moved holds the tasks of the Move by their dsl.Path.
	moved map[string]*dsl.Task
}

func (in Repair) decide(d *decision) *problem.Problem {
	s := d.state
	switch {
	case s.Ended != record.Faulted:
		return problem.Conflict("instance %s cannot be retried: it is %s, and not faulted", s.ID, s.Status())
	case s.Unwound[root].Opened == 0:
		return problem.Conflict("instance %s faulted before its first task, so there is nothing to resume; start a new one", s.ID)
	}
	r := &repair{decision: d, Repair: in, children: map[int64][]*Execution{}}
	for _, x := range inOrder(s.Unwound) {
		r.children[x.Parent] = append(r.children[x.Parent], x)
		if x.Faulted && x.Task == s.Error.Instance {
			r.culprit = x
		}
	}
	queue, unqueued := r.requeue()
	if refusal := cmp.Or(r.correct(), r.checkMove(), r.reopenChildren(root), unqueued); refusal != nil {
		return refusal
	}

	retried := &workflowRetried{Version: s.Version, Digest: s.Digest, Input: r.Input, Export: r.export, Deadline: r.renewed(s.Unwound[root]), Queue: queue}
	if in.Move != nil {
		d.Plan, d.Secrets = in.Move.Plan, in.Move.Secrets
		retried.Version, retried.Digest = d.Plan.Version, in.Move.Digest
	}
	d.actor = in.Actor
	d.emit(&Execution{ID: root}, retried)
	for i, x := range r.reopened {
		d.emit(x, r.changes[i])
	}
	return nil
}

// correct checks the corrected input. The data flow says whether it goes to the task or to the context.
func (r *repair) correct() *problem.Problem {
	if r.Input == nil {
		return nil
	}
	var err error
	if r.Input, err = r.meter.Admit(r.Input); err != nil {
		return problem.From(err)
	}
	if r.export, err = r.Plan.Flow.Correct(r.Input); err != nil {
		return problem.Invalid("%v", err)
	}
	if r.export != nil {
		if _, err := r.meter.Admit(r.export.To(r.state.Context)); err != nil {
			return problem.From(err)
		}
	} else if r.culprit == nil {
		return problem.Invalid("the workflow itself faulted, and no task of it, so there is none to take a corrected input")
	}
	return nil
}

func (r *repair) reopenChildren(parent int64) *problem.Problem {
	for _, x := range r.children[parent] {
		c := &taskReopened{place: x.place, Restart: r.restarts(x)}
		if c.Restart {
			c.Input = x.received(r.task(x))
		} else {
			c.Deadline = r.renewed(x)
		}
		// Other input makes another request, which must not be taken for a repeat of the failed one.
		if x == r.culprit && r.Input != nil && c.Restart {
			c.Input, c.Lap, c.Corrected = r.Input, c.Lap+1, true
		}
		pointer, refusal := r.locate(x, c.Restart)
		if refusal != nil {
			return refusal
		}
		r.reopened, r.changes = append(r.reopened, &Execution{ID: x.ID, Task: pointer}), append(r.changes, c)
		if !c.Restart {
			if refusal := r.reopenChildren(x.ID); refusal != nil {
				return refusal
			}
		}
	}
	return nil
}

// restarts reports whether x starts again, which it does unless it has work to keep.
func (r *repair) restarts(x *Execution) bool {
	switch {
	case x == r.culprit && r.Input != nil && r.export == nil:
		return true
	case len(r.children[x.ID]) > 0:
		return false
	case x.Held != nil && x.Stage == inBody:
		// The outcome came, and output or export failed on it. Only another version can do better with the same one.
		return x.Held.Error != nil || x == r.culprit && (r.Move == nil || r.Input != nil)
	}
	return r.competing(x) || x.Opened == 0 && x.Stage != catching && (x.Listening == nil || len(x.Items) == 0)
}

// renewed gives x its whole timeout again.
func (r *repair) renewed(x *Execution) time.Time {
	if x.Deadline.IsZero() {
		return x.Deadline
	}
	return r.now.Add(x.Deadline.Sub(x.StartedAt))
}

type workflowRetried struct {
	Version  string      `json:"version"`
	Digest   string      `json:"digest"`
	Input    any         `json:"input,omitempty"`
	Export   *dsl.Export `json:"export,omitempty"`
	Queue    *Queue      `json:"queue,omitempty"`
	Deadline time.Time   `json:"deadline,omitzero"`
}

func (*workflowRetried) eventType() string { return "workflow.retried" }

func (c *workflowRetried) apply(s *State, e Event, _ *Execution) {
	s.Version, s.Digest, s.Ended, s.EndedAt, s.Error = c.Version, c.Digest, "", time.Time{}, nil
	if c.Export != nil {
		s.Context = c.Export.To(s.Context)
	}
	s.enqueue(e, c.Queue)
	s.reopen(e, c.Deadline)
}

// taskReopened brings back an execution that a fault had ended, under the event's pointer.
type taskReopened struct {
	place
	Deadline time.Time `json:"deadline,omitzero"`
	// Restart says that it only holds the place for a new one, which gets Input.
	Restart   bool `json:"restart,omitempty"`
	Input     any  `json:"input,omitempty"`
	Corrected bool `json:"corrected,omitempty"`
}

func (*taskReopened) eventType() string { return "task.reopened" }

func (c *taskReopened) apply(s *State, e Event, _ *Execution) {
	x := s.reopen(e, c.Deadline)
	if x.Task != e.Task {
		x.Task, x.KeyedAs = e.Task, cmp.Or(x.KeyedAs, x.Task)
	}
	if c.Restart {
		x.moveTo(repaired)
		x.place, x.Input, x.RawInput, x.Held = c.place, c.Input, c.Input, nil
	}
	if c.Corrected {
		x.IdempotencyKey = ""
	}
}

func (s *State) reopen(e Event, deadline time.Time) *Execution {
	x := s.Unwound[e.Execution]
	x.children, x.queued, x.alarm = nil, false, time.Time{}
	x.Faulted, x.Lost, x.Retries, x.AttemptDeadline = false, nil, 0, time.Time{}
	if x.Deadline = deadline; !deadline.IsZero() {
		x.StartedAt = e.Time
	}
	s.add(x)
	return x
}

// noteUnwinding keeps the executions that an unbroken run of faults and cancellations has ended.
// If the run ends in the workflow's fault, they are what a Repair brings back.
func (s *State) noteUnwinding(e Event, x *Execution) {
	switch e.change.(type) {
	case *taskFaulted, *taskCancelled, *workflowFaulted:
		if s.Unwound == nil {
			s.Unwound = map[int64]*Execution{}
		}
		s.Unwound[x.ID] = x
	case *workflowRetried, *taskReopened:
		delete(s.Unwound, e.Execution)
	default:
		s.Unwound = nil
	}
}

// startAfresh starts the execution that takes a repaired one's place, with its retries unspent.
func (d *decision) startAfresh(old *Execution) {
	task := d.task(old)
	x := d.draft(task, old.place, old.Input)
	x.attempt = attempt{Replaces: old.ID, KeyedAs: old.KeyedAs}
	if wanted, err := d.in(x).holds(task.If, true); wanted || err != nil {
		d.start(x, err)
		return
	}
	d.emit(old, &taskCancelled{})
	d.run(task, old.place, old.Input)
}
