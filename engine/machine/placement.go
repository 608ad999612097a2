package machine

import (
	"cmp"
	"time"

	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Placement is how far a call has come on its way through a runner.
type Placement struct {
	taskQueued
	QueuedAt time.Time `json:"queuedAt"`
	// Approval is the latest that was given, by someone with the role ApprovedAs.
	Approval   *Approval `json:"approval,omitempty"`
	ApprovedAs string    `json:"approvedAs,omitempty"`
	// Attempt numbers the latest lease, which Runner holds if that is not empty.
	Attempt int    `json:"attempt,omitempty"`
	Runner  string `json:"runner,omitempty"`
	// Begun says that the holder has begun the work, and Begins counts those that ever did.
	Begun  bool `json:"begun,omitempty"`
	Begins int  `json:"begins,omitempty"`
	// Notes counts those that the holder has added.
	Notes int `json:"notes,omitempty"`
}

// Approval is a person's consent to a task.
type Approval struct {
	By      string `json:"by"`
	Comment string `json:"comment,omitempty"`
	// Instance is the one that asked.
	Instance string `json:"instance"`
}

// Placed reports whether x's Return is to come from a runner.
func (x *Execution) Placed() bool { return x.Placement != nil && x.Unanswered() }

// Approving reports whether x waits for its approval.
func (x *Execution) Approving() bool {
	return x.Placed() && x.Placement.Grant.ApproverRole != "" && x.Placement.Approval == nil
}

// Queued reports whether a runner may claim x.
func (x *Execution) Queued() bool { return x.Placed() && !x.Approving() && x.Placement.Runner == "" }

// Place brings what the tenant's policy says of a call that is for a runner: a grant, or a denial.
// It may come again, under a newer policy, while the call is queued.
type Place struct {
	Execution int64
	Grant     lease.Terms
	// Targets are the flow directives that the runner may choose among.
	Targets []string
	Denial  *problem.Problem
}

func (in Place) decide(d *decision) *problem.Problem {
	x := d.state.Open[in.Execution]
	if x == nil || !x.Calling() && !x.Queued() {
		return nil
	}
	if x.Placement != nil && in.Denial == nil && in.Grant.Version <= x.Placement.Grant.Version {
		return nil
	}
	if p := x.Placement; p != nil && p.Approval != nil && cmp.Or(in.Grant.ApproverRole, p.ApprovedAs) != p.ApprovedAs {
		in.Denial = lease.PolicyDenied.New("it was approved by the role %s, and the runner policy now asks for %s", p.ApprovedAs, in.Grant.ApproverRole)
	}
	if in.Denial != nil {
		d.deliver(x, Outcome{Error: in.Denial})
	} else {
		d.emit(x, &taskQueued{Grant: in.Grant, Targets: in.Targets})
	}
	return nil
}

type taskQueued struct {
	Grant   lease.Terms `json:"policy"`
	Targets []string    `json:"targets,omitempty"`
}

func (*taskQueued) eventType() string { return "task.queued" }

func (c *taskQueued) apply(_ *State, e Event, x *Execution) {
	if x.Placement == nil {
		x.Placement = &Placement{QueuedAt: e.Time}
	}
	x.Placement.taskQueued = *c
}

// hearApproval takes the end of the instance that asked for x's approval. Its output is an ask's.
func (d *decision) hearApproval(x *Execution, asked Outcome) {
	by, _ := value.At(asked.Output, "answeredBy").(string)
	comment, _ := value.At(asked.Output, "comment").(string)
	switch {
	case !x.Approving():
	case asked.Error != nil:
		d.deliver(x, Outcome{Error: lease.PolicyDenied.New("the task needs an approval, and none was given: %v", asked.Error)})
	case value.At(asked.Output, "value") != "APPROVED":
		denial := lease.PolicyDenied.New("%s did not approve the task", by)
		denial.Data = map[string]any{"rejectedBy": by, "comment": comment}
		d.deliver(x, Outcome{Error: denial})
	default:
		d.actor = by
		d.emit(x, &taskApproved{Approval{By: by, Comment: comment, Instance: asked.Child}})
	}
}

type taskApproved struct{ Approval }

func (*taskApproved) eventType() string { return "task.approved" }

func (c *taskApproved) apply(_ *State, _ Event, x *Execution) {
	x.Placement.Approval, x.Placement.ApprovedAs = &c.Approval, x.Placement.Grant.ApproverRole
}

// taskExposed says that a sub-workflow's outcome may hold what a runner gave.
type taskExposed struct{}

func (*taskExposed) eventType() string { return "task.exposed" }

func (*taskExposed) apply(s *State, _ Event, _ *Execution) { s.RunnerData = true }
