package machine

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"time"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// root is the execution of the workflow itself.
const root int64 = 1

// Execution is one try at one task, from its task.started until it ends.
type Execution struct {
	// ID is the number of the event that started it.
	ID        int64     `json:"id"`
	Task      string    `json:"task"`
	StartedAt time.Time `json:"startedAt"`
	taskStarted
	progress

	// Stage says which of the task's lists is running, if not its own.
	Stage stage `json:"stage,omitempty"`
	// Retries counts the times that a try has run its list again.
	Retries int `json:"retries,omitempty"`
	// Timer is when a wait ends or a retry begins.
	Timer time.Time `json:"timer,omitzero"`
	// Caught is the error that is being handled or retried.
	Caught *problem.Problem `json:"caught,omitempty"`
	// Faulted is set in an execution that has ended so.
	Faulted bool `json:"faulted,omitempty"`
	// Held is the task's outcome, while a suspension or an extension keeps it from taking effect.
	Held *Outcome `json:"held,omitempty"`
	// Ask is set once an ask has put its question.
	Ask *Ask `json:"ask,omitempty"`
	// Child is the sub-workflow that the task waits for.
	Child string `json:"child,omitempty"`
	// Placement is set once a call is known to be for a runner.
	Placement *Placement `json:"placement,omitempty"`
	// Listening is set once a listen has begun.
	Listening *Listening `json:"listening,omitempty"`

	parent   *Execution
	children map[int64]*Execution
	// queued and alarm are what the agenda last noted of this execution.
	queued bool
	alarm  time.Time
}

type stage string

const (
	inBody   stage = ""
	before   stage = "before"
	after    stage = "after"
	catching stage = "catch"
	// retrying is a failed try that waits for the next one to take its place.
	retrying stage = "retrying"
	// repaired is the same after a Repair.
	repaired stage = "repaired"
)

// place locates an execution in its parent.
//
// A lane is one run through one list: a fork's branch, a loop's iteration, the body of a do. Each
// has one open execution from its start to its end, since a task's end and the next one's start
// are always decided together.
type place struct {
	Parent int64 `json:"parent"`
	Lane   int   `json:"lane,omitempty"`
	// Lap counts the times that a then has jumped back in this lane.
	Lap int `json:"lap,omitempty"`
}

// placed is a change that names a parent, since its own execution is not open before it.
type placed interface{ where() place }

func (p place) where() place { return p }

// progress is how far an execution has come with its lanes.
type progress struct {
	Opened int `json:"opened,omitempty"`
	// Last is the output of the lane that ended last. A concurrent task keeps all in Results.
	Last    any         `json:"last,omitempty"`
	Results map[int]any `json:"results,omitempty"`
	// Stopped says that an exit or a while has ruled out more iterations.
	Stopped bool `json:"stopped,omitempty"`
	// Lost is the latest error among competing branches.
	Lost *problem.Problem `json:"lost,omitempty"`
}

// Name is the task's name.
func (x *Execution) Name() string { return nameOf(x.Task) }

// Unanswered reports whether x waits for a Return.
func (x *Execution) Unanswered() bool { return x.Call != "" && x.Stage == inBody && x.Held == nil }

// Calling reports whether that Return is to come from a call that the instance's owner makes.
func (x *Execution) Calling() bool { return x.Unanswered() && x.Child == "" && x.Placement == nil }

// enter notes that one of x's lanes is under way.
func (x *Execution) enter(lane int) {
	x.Opened = max(x.Opened, lane+1)
	x.Timer = time.Time{}
}

// leave notes that one of x's lanes has ended.
func (x *Execution) leave(lane int, output any) {
	x.Last = output
	if x.Concurrent {
		if x.Results == nil {
			x.Results = map[int]any{}
		}
		x.Results[lane] = output
	}
}

// moveTo starts another of x's lists, or the same one afresh.
func (x *Execution) moveTo(next stage) {
	x.Stage, x.progress, x.Timer, x.AttemptDeadline = next, progress{}, time.Time{}, time.Time{}
}

// due is the earliest time at which x must be looked at, or zero.
func (x *Execution) due() time.Time {
	return earliest(x.Timer, earliest(x.Deadline, x.AttemptDeadline))
}

func earliest(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

// Key names x's side effect. It depends on the path to x with every iteration and lap on the way,
// and on no try, so a retry repeats the key and a loop does not. It must never change between
// releases: running instances have already sent it.
func (s *State) Key(x *Execution) string {
	if x.IdempotencyKey != "" {
		return x.IdempotencyKey
	}
	path := []byte(s.ID)
	for ; x.parent != nil; x = x.parent {
		task := cmp.Or(x.KeyedAs, x.Task)
		path = fmt.Appendf(path, "|%d,%d,%d:%s", x.Lane, x.Lap, len(task), task)
	}
	sum := sha256.Sum256(path)
	return hex.EncodeToString(sum[:16])
}
