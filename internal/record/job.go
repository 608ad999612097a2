package record

import (
	"errors"
	"time"
)

// ErrBusy is a worker's way to say that this node has no room for a job now. The job comes again
// shortly, and the try does not count.
var ErrBusy = errors.New("the node is full")

// JobKind says what a job is for. The names are stored.
type JobKind string

// The kinds of job.
const (
	// Wake has a node look at an instance that nobody owns.
	Wake JobKind = "wake"
	// Deliver gives the broadcast Serial to those who listened for it. Its Ref has only a tenant.
	Deliver JobKind = "deliver"
	// Report gives the end of a sub-workflow to its parent.
	Report JobKind = "report"
	// Abandon cancels a sub-workflow that its parent no longer waits for.
	Abandon JobKind = "abandon"
	// Approve asks for the approval that a runner's task needs.
	Approve JobKind = "approve"
	// Reconsider puts the tasks that are queued for runners to version Serial of their policy. Its Ref has only a tenant.
	Reconsider JobKind = "reconsider"
	// Expire looks at whether the lease numbered Serial has run out.
	Expire JobKind = "expire"
	// Fire has a schedule do what is due.
	Fire JobKind = "fire"
	// Admit tells a queued instance that it has a slot. Serial is its ticket.
	Admit JobKind = "admit"
)

// Job is deferred work for the engine. It is done at least once, on any node. It holds no user's
// data: the worker reads what it needs from the instance.
type Job struct {
	Kind JobKind
	Ref
	// Execution is the task execution that the job concerns, if any.
	Execution int64
	Serial    int64
	// At is the earliest time to do it. Zero means at once.
	At time.Time
}
