package record

import (
	"time"

	"github.com/google/uuid"
)

// RunnerState says whether a runner is given leases. Only a Ready one is.
type RunnerState string

// The states of a runner. Stopping is the runner's own doing, and ends when it registers again.
// Draining and Quarantined last until it is released.
const (
	Ready       RunnerState = "ready"
	Stopping    RunnerState = "stopping"
	Draining    RunnerState = "draining"
	Quarantined RunnerState = "quarantined"
)

// Runner is a runner as it last registered. Its name is its token's user.
type Runner struct {
	Tenant, Name string
	// Boot tells its present process from earlier ones.
	Boot string
	// Setup is a lease.Setup as JSON.
	Setup             []byte
	State             RunnerState
	Reason            string
	SeenAt, ChangedAt time.Time
	// Online says that it was seen lately, and Leases counts those that it holds.
	Online bool
	Leases int
}

// RunnerTask is a row of the queue that runners claim from. It stays while the task is leased.
type RunnerTask struct {
	Ref
	Execution int64
	// Needs is empty when the row is to go.
	Needs    []string
	QueuedAt time.Time
	// Runner holds the lease numbered Attempt, which each of its heartbeats extends to Seconds.
	Runner           string
	Attempt, Seconds int
	// LogRoom and ArtifactRoom are the bytes that the lease may still store.
	LogRoom, ArtifactRoom int
}

// LogChunk is a piece of what a leased task wrote.
type LogChunk struct {
	// ID orders an instance's chunks, and Seq those of one lease.
	ID, Execution int64
	Attempt, Seq  int
	Stream, Text  string
	Time          time.Time
}

// Artifact is a file that a leased task made.
type Artifact struct {
	ID           uuid.UUID
	Execution    int64
	Attempt      int
	Name, SHA256 string
	Size         int
	CreatedAt    time.Time
}
