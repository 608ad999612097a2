package machine

import (
	"time"

	"github.com/light-workflow/light-workflow/internal/ask"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// maxTrail is where an ask takes nothing more but its answer, and what an operator does to get it one.
const maxTrail = 200

// Act is who does something to which ask.
type Act struct {
	Execution int64
	Who       identity.Principal
	// Override lets Who answer whatever the assignment. History shows where it was needed.
	Override bool
}

// Claim reserves an ask for one of those to whom it is offered.
type Claim struct{ Act }

// Release gives up a claim. An operator may release anyone's.
type Release struct{ Act }

// Delegate offers an ask to one User or one Role instead. An operator may delegate anyone's.
type Delegate struct {
	Act
	User, Role, Comment string
}

// asked returns the execution whose ask is open.
func (d *decision) asked(act Act) (*Execution, *problem.Problem) {
	switch x := d.state.Open[act.Execution]; {
	case x == nil || !x.Asking():
		return nil, problem.Conflict("the task no longer waits for an answer")
	case d.overdue(x) || !x.Ask.TimeoutAt.IsZero() && !x.Ask.TimeoutAt.After(d.now):
		return nil, problem.Conflict("task %s has run out of time", x.Name())
	default:
		return x, nil
	}
}

// roomy is asked, for an act that only lengthens the trail.
func (d *decision) roomy(act Act) (*Execution, *problem.Problem) {
	x, refusal := d.asked(act)
	if refusal == nil && len(x.Ask.Trail) >= maxTrail && !act.Who.May(identity.Operator) {
		return nil, problem.Limit("the trail of task %s has reached the limit of %d steps; it can still be answered", x.Name(), maxTrail)
	}
	return x, refusal
}

// mayWork refuses someone to whom x is not offered, or who has been beaten to it.
func (x *Execution) mayWork(who identity.Principal) *problem.Problem {
	switch a := x.Ask; {
	case a.Assignment.Excludes(who.User):
		return x.excluded(who.User)
	case !a.Assignment.Offers(who):
		return problem.Forbidden("task %s is not offered to %s", x.Name(), who.User)
	case a.ClaimedBy != "" && a.ClaimedBy != who.User:
		return problem.Conflict("task %s is claimed by %s", x.Name(), a.ClaimedBy)
	}
	return nil
}

func (x *Execution) excluded(user string) *problem.Problem {
	return problem.Forbidden("task %s excludes %s: someone else must deal with it", x.Name(), user)
}

// emitAs records a change as the doing of whoever acts.
func (d *decision) emitAs(act Act, x *Execution, c change) {
	d.actor = act.Who.User
	d.emit(x, c)
}

func (in Claim) decide(d *decision) *problem.Problem {
	x, refusal := d.roomy(in.Act)
	if refusal == nil {
		refusal = x.mayWork(in.Who)
	}
	if refusal == nil && x.Ask.ClaimedBy == "" {
		d.emitAs(in.Act, x, &taskClaimed{})
	}
	return refusal
}

func (in Release) decide(d *decision) *problem.Problem {
	x, refusal := d.asked(in.Act)
	switch {
	case refusal != nil:
		return refusal
	case x.Ask.ClaimedBy == "":
		return problem.Conflict("task %s is not claimed", x.Name())
	case x.Ask.ClaimedBy != in.Who.User && !in.Who.May(identity.Operator):
		return problem.Forbidden("only %s, who has claimed task %s, or an operator may release it", x.Ask.ClaimedBy, x.Name())
	}
	d.emitAs(in.Act, x, &taskReleased{})
	return nil
}

func (in Delegate) decide(d *decision) *problem.Problem {
	x, refusal := d.roomy(in.Act)
	if refusal != nil {
		return refusal
	}
	// Whoever may not answer may not choose who does, even as an operator.
	if !in.Who.May(identity.Operator) || x.Ask.Assignment.Excludes(in.Who.User) {
		if refusal := x.mayWork(in.Who); refusal != nil {
			return refusal
		}
	}
	if refusal := in.check(); refusal != nil {
		return refusal
	}
	if x.Ask.Assignment.Excludes(in.User) {
		return x.excluded(in.User)
	}
	d.emitAs(in.Act, x, &taskDelegated{User: in.User, Role: in.Role, Comment: in.Comment})
	return nil
}

func (in Delegate) check() *problem.Problem {
	field, name := "user", in.User
	switch {
	case (in.User == "") == (in.Role == ""):
		return ask.Misfit("user", "or role is required, and not both")
	case in.User == "":
		field, name = "role", in.Role
	}
	if _, err := ask.ReadName(name); err != nil {
		return ask.Misfit(field, err.Error())
	}
	return checkComment(in.Comment)
}

type taskClaimed struct{}

func (*taskClaimed) eventType() string { return "task.claimed" }

func (*taskClaimed) apply(_ *State, e Event, x *Execution) {
	x.Ask.ClaimedBy, x.Ask.ClaimedAt = e.Actor, e.Time
	x.note(e, ask.Step{})
}

type taskReleased struct{}

func (*taskReleased) eventType() string { return "task.released" }

func (*taskReleased) apply(_ *State, e Event, x *Execution) {
	x.Ask.ClaimedBy, x.Ask.ClaimedAt = "", time.Time{}
	x.note(e, ask.Step{})
}

type taskDelegated struct {
	User    string `json:"user,omitempty"`
	Role    string `json:"role,omitempty"`
	Comment string `json:"comment,omitempty"`
}

func (*taskDelegated) eventType() string { return "task.delegated" }

func (c *taskDelegated) apply(_ *State, e Event, x *Execution) {
	a := x.Ask
	a.Assignment, a.ClaimedBy, a.ClaimedAt = a.Assignment.To(c.User, c.Role), "", time.Time{}
	x.note(e, ask.Step{User: c.User, Role: c.Role, Comment: c.Comment})
}
