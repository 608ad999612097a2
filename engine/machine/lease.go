package machine

import (
	"slices"

	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// Workspace is an instance's folder on one runner of a pool.
type Workspace struct {
	Runner string `json:"runner"`
	// Used says that a task there has reported, so that another runner would no longer do.
	Used bool `json:"used,omitempty"`
}

// Holder is a runner that acts under a lease. Whatever it sends is refused unless it holds that very lease.
type Holder struct {
	Lease  lease.ID
	Runner string
}

func (h Holder) execution(d *decision) *Execution {
	x := d.state.Open[h.Lease.Execution]
	if x == nil || !x.Placed() || x.Placement.Runner != h.Runner || x.Placement.Attempt != h.Lease.Attempt {
		return nil
	}
	return x
}

// Lease gives a queued call to a runner, which has been found to fit under that Version of the policy.
type Lease struct {
	Holder
	Version int
}

func (in Lease) decide(d *decision) *problem.Problem {
	x := d.state.Open[in.Lease.Execution]
	if x == nil || !x.Queued() || d.state.Suspended || d.overdue(x) {
		return lease.Stale(in.Lease)
	}
	p := x.Placement
	pinned := d.state.Workspaces[p.Grant.Pool].Runner
	if p.Attempt+1 != in.Lease.Attempt || p.Grant.Version != in.Version || p.Grant.Isolation == lease.Session && pinned != "" && pinned != in.Runner {
		return lease.Stale(in.Lease)
	}
	d.actor = in.Runner
	d.emit(x, &taskLeased{Lease: in.Lease.String(), Runner: in.Runner})
	return nil
}

type taskLeased struct {
	Lease  string `json:"lease"`
	Runner string `json:"runner"`
}

func (*taskLeased) eventType() string { return "task.leased" }

func (c *taskLeased) apply(s *State, _ Event, x *Execution) {
	p := x.Placement
	p.Attempt, p.Runner, p.Begun, p.Notes = p.Attempt+1, c.Runner, false, 0
	if p.Grant.Isolation == lease.Session && s.Workspaces[p.Grant.Pool].Runner == "" {
		if s.Workspaces == nil {
			s.Workspaces = map[string]Workspace{}
		}
		s.Workspaces[p.Grant.Pool] = Workspace{Runner: c.Runner}
	}
}

// Begin comes before the holder does anything, so a lease that is lost without it has had no effect.
type Begin struct{ Holder }

func (in Begin) decide(d *decision) *problem.Problem {
	x := in.execution(d)
	if x == nil {
		return lease.Stale(in.Lease)
	}
	if !x.Placement.Begun {
		d.actor = in.Runner
		d.emit(x, &taskBegun{})
	}
	return nil
}

type taskBegun struct{}

func (*taskBegun) eventType() string { return "task.begun" }

func (*taskBegun) apply(_ *State, _ Event, x *Execution) {
	x.Placement.Begun = true
	x.Placement.Begins++
}

// LeaseNote is a Note from the holder. Seq counts from 1, and one that has been seen changes nothing.
type LeaseNote struct {
	Holder
	Seq  int
	Type string
	Data map[string]any
}

func (in LeaseNote) decide(d *decision) *problem.Problem {
	x := in.execution(d)
	if x == nil {
		return lease.Stale(in.Lease)
	}
	if in.Seq > x.Placement.Notes && !isOurs(in.Type) {
		d.actor = in.Runner
		d.note(x, Note{Type: in.Type, Data: in.Data})
	}
	return nil
}

// Report brings the holder's outcome, and ends the lease.
type Report struct {
	Holder
	Outcome   Outcome
	Summary   lease.Summary
	Artifacts []lease.Artifact
}

func (in Report) decide(d *decision) *problem.Problem {
	x := in.execution(d)
	if x == nil || d.overdue(x) {
		return lease.Stale(in.Lease)
	}
	p, outcome := x.Placement, in.Outcome
	if outcome.Then != "" && !slices.Contains(p.Targets, string(outcome.Then)) {
		outcome = Outcome{Error: problem.Runtime.New("the runner chose to go on with %.64q, which the task does not offer", outcome.Then)}
	}
	d.actor = in.Runner
	d.emit(x, &taskReported{
		Lease: in.Lease.String(), Failed: outcome.Error != nil, Summary: in.Summary, Artifacts: in.Artifacts,
		PolicyVersion: p.Grant.Version, Template: p.Grant.Template, Approval: p.Approval,
	})
	d.deliver(x, outcome)
	return nil
}

type taskReported struct {
	Lease  string `json:"lease"`
	Failed bool   `json:"failed,omitempty"`
	lease.Summary
	Artifacts     []lease.Artifact `json:"artifacts,omitempty"`
	PolicyVersion int              `json:"policyVersion"`
	Template      string           `json:"commandTemplate,omitempty"`
	Approval      *Approval        `json:"approval,omitempty"`
}

func (*taskReported) eventType() string { return "task.reported" }

func (c *taskReported) apply(s *State, _ Event, x *Execution) {
	s.RunnerData = true
	if p := x.Placement; p.Grant.Isolation == lease.Session {
		s.Workspaces[p.Grant.Pool] = Workspace{Runner: p.Runner, Used: true}
	}
	if c.Failed {
		return
	}
	for _, made := range c.Artifacts {
		s.Artifacts = append(slices.DeleteFunc(s.Artifacts, func(a lease.Artifact) bool { return a.Name == made.Name }), made)
	}
}

// Lose takes a lease away. The call is queued again, unless as many runners have begun it as its grant allows.
type Lose struct {
	Holder
	Reason string
}

func (in Lose) decide(d *decision) *problem.Problem {
	x := in.execution(d)
	if x == nil {
		return nil
	}
	d.emit(x, &taskLost{Lease: in.Lease.String(), Runner: in.Runner, Reason: in.Reason})
	if p := x.Placement; p.Begins >= p.Grant.Attempts {
		d.deliver(x, Outcome{Error: lease.Lost.New("the runner %s %s, so the task's work may be done, half done or not done", in.Runner, in.Reason)})
	}
	return nil
}

type taskLost struct {
	Lease  string `json:"lease"`
	Runner string `json:"runner"`
	Reason string `json:"reason"`
}

func (*taskLost) eventType() string { return "task.lost" }

func (c *taskLost) apply(s *State, _ Event, x *Execution) {
	x.Placement.Runner = ""
	pool := x.Placement.Grant.Pool
	if s.Workspaces[pool] != (Workspace{Runner: c.Runner}) {
		return
	}
	for _, other := range s.Open {
		if other.Placed() && other.Placement.Runner == c.Runner {
			return
		}
	}
	delete(s.Workspaces, pool)
}

// MovesWorkspace reports whether the event may have tied its instance's workspace to a runner, or untied it.
func (e Event) MovesWorkspace() bool {
	switch e.change.(type) {
	case *taskLeased, *taskLost:
		return true
	}
	return false
}
