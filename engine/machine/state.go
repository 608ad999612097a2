package machine

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// State is an instance's log, folded. The zero State is an instance that has not started.
// Only Apply changes it.
type State struct {
	Origin
	// Seq is the number of the last event.
	Seq       int64 `json:"seq"`
	Context   any   `json:"context"`
	Suspended bool  `json:"suspended,omitempty"`
	// Queue is set for a capped workflow. Ticket is the event that queued the instance, until it is admitted.
	Queue  *Queue `json:"queue,omitempty"`
	Ticket int64  `json:"ticket,omitempty"`
	// Open holds the executions that have started and not ended, the workflow's own among them.
	Open map[int64]*Execution `json:"open"`
	// Concealed are the secrets and sensitive answers that this instance has seen.
	Concealed []any `json:"concealed,omitempty"`
	// Mailbox holds the CloudEvents that were sent to this instance and that no listen has taken.
	// Seen identifies the latest that it has had.
	Mailbox []map[string]any `json:"mailbox,omitempty"`
	Seen    []string         `json:"seen,omitempty"`
	// Workspaces are the folders that it has on runners, by pool, and Artifacts the latest of each name.
	Workspaces map[string]Workspace `json:"workspaces,omitempty"`
	Artifacts  []lease.Artifact     `json:"artifacts,omitempty"`

	// Ended is empty until the instance is completed, faulted or cancelled.
	Ended   record.Status    `json:"ended,omitempty"`
	EndedAt time.Time        `json:"endedAt,omitzero"`
	Output  any              `json:"output,omitempty"`
	Error   *problem.Problem `json:"error,omitempty"`
	// Unwound holds the executions that a fault has ended, for a Repair.
	Unwound map[int64]*Execution `json:"unwound,omitempty"`

	agenda agenda
}

// Apply folds the next event into s.
func (s *State) Apply(e Event) error {
	if e.Seq != s.Seq+1 {
		return fmt.Errorf("event %d follows event %d", e.Seq, s.Seq)
	}
	subject := e.Execution
	if c, ok := e.change.(placed); ok {
		subject = c.where().Parent
	}
	x := s.Open[subject]
	if x == nil && subject != root {
		return fmt.Errorf("event %d, a %s, needs execution %d, which is not open", e.Seq, e.Type(), subject)
	}
	s.Seq = e.Seq
	s.Concealed = append(s.Concealed, e.Conceal...)
	e.change.apply(s, e, x)
	s.noteUnwinding(e, x)
	s.review(subject)
	s.review(e.Execution)
	return nil
}

// Snapshot returns s as JSON.
func (s *State) Snapshot() map[string]any {
	fields, _ := value.From(s).(map[string]any)
	return fields
}

// Breadth is about the number of entries that a snapshot would have to write anew.
func (s *State) Breadth() int {
	breadth := len(s.Open)
	for _, x := range s.Open {
		breadth += len(x.Results)
	}
	return breadth
}

// FromSnapshot is the reverse of Snapshot.
func FromSnapshot(snapshot any) (*State, error) {
	s := &State{}
	if err := value.Into(snapshot, s); err != nil {
		return nil, err
	}
	for _, x := range s.Executions() {
		if x.ID != root && s.Open[x.Parent] == nil {
			return nil, fmt.Errorf("execution %d has no parent", x.ID)
		}
		s.add(x)
		s.review(x.ID)
	}
	return s, nil
}

// Status is right once Advance has had its turn, as it has in every commit.
func (s *State) Status() record.Status {
	switch {
	case s.Ended != "":
		return s.Ended
	case s.Suspended:
		return record.Suspended
	case s.Queued() || s.Open[root].Opened == 0:
		return record.Pending
	case s.Busy() || s.Calling():
		return record.Running
	}
	return record.Waiting
}

// Executions lists the open executions in the order in which they started.
func (s *State) Executions() []*Execution { return inOrder(s.Open) }

func inOrder(executions map[int64]*Execution) []*Execution {
	list := make([]*Execution, 0, len(executions))
	for _, id := range slices.Sorted(maps.Keys(executions)) {
		list = append(list, executions[id])
	}
	return list
}

func (s *State) add(x *Execution) {
	if s.Open == nil {
		s.Open = map[int64]*Execution{}
	}
	s.Open[x.ID] = x
	if x.parent = s.Open[x.Parent]; x.parent == nil {
		return
	}
	if x.parent.children == nil {
		x.parent.children = map[int64]*Execution{}
	}
	x.parent.children[x.ID] = x
	if x.parent.Concurrent {
		s.agenda.branches++
	}
}

func (s *State) remove(x *Execution) {
	delete(s.Open, x.ID)
	s.review(x.ID)
	if x.parent == nil {
		return
	}
	delete(x.parent.children, x.ID)
	s.review(x.Parent)
	if x.parent.Concurrent {
		s.agenda.branches--
	}
}

func (s *State) conceals(v any) bool {
	return slices.ContainsFunc(s.Concealed, func(known any) bool { return value.Equal(known, v) })
}
