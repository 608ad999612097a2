package engine

import (
	"time"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// Published is a definition that has been stored.
type Published struct {
	Name, Version, Digest string
	// Warnings read file:line:column: message.
	Warnings []string
}

// StartRequest asks for a new instance.
type StartRequest struct {
	// Name is namespace.name. An empty Version means the latest.
	Name, Version string
	// Input is JSON. Nil is the empty object.
	Input          any
	IdempotencyKey string
	CorrelationID  string
	// TraceParent is the caller's W3C traceparent header. The instance's calls join that trace.
	TraceParent string
	// Wait is how long to wait for the instance to end before returning it as it is.
	Wait time.Duration
}

// Instance is an instance as its readers may see it, with secrets masked.
type Instance struct {
	Row           record.Instance
	Input, Output any
	Error         *problem.Problem
	WaitingOn     []Wait
}

// Wait is one reason why an instance is not moving.
type Wait struct {
	// Kind is queue, suspended, call, timer, retry, ask, event, workflow or runner.
	Kind string `json:"kind"`
	// Task is a JSON Pointer, and Name that task's name.
	Task string `json:"task,omitempty"`
	Name string `json:"name,omitempty"`
	// Detail says it in words.
	Detail string `json:"detail"`
	// Until is when the wait ends at the latest, if that is known.
	Until time.Time `json:"until,omitzero"`
	// ID is the worklist task, the child instance or the lease that is waited for.
	ID string `json:"id,omitempty"`
}

// Event is an entry of an instance's history as its readers may see it.
type Event struct {
	Seq               int64
	Type              string
	Time              time.Time
	Task, Name, Actor string
	// Execution tells apart the runs of one task: it is the Seq of that run's task.started.
	Execution int64
	// Data is a JSON object.
	Data map[string]any
}

// Verdict is the outcome of checking an instance's chain of commits.
type Verdict struct {
	Intact bool
	// Commits and Events count what was found sound.
	Commits, Events int64
	// Seq is the first event of the first commit that is not, and Detail says what is wrong with it.
	Seq    int64
	Detail string
}
