// Package record holds what the engine and the store hand each other. A body in it is opaque to the
// store: the engine packs, seals and signs it.
package record

import (
	"errors"
	"time"

	"github.com/google/uuid"
)

var (
	// ErrNotFound says that the tenant has no such row.
	ErrNotFound = errors.New("not found")
	// ErrConflict says that someone else wrote first, and that nothing was written.
	ErrConflict = errors.New("someone else wrote first")
	// ErrRejected says that the database will never take this write, and that nothing was written.
	// After any error but these three, a write may or may not have happened.
	ErrRejected = errors.New("the database rejected the write")
)

// Definition is a published version of a workflow. It never changes.
type Definition struct {
	Tenant, Name, Version string
	// Digest covers the source and the documents.
	Digest         string
	Title, Summary string
	Source         []byte
	Documents      map[string][]byte
	PublishedBy    string
	PublishedAt    time.Time
	// Schedule is only for storing, and is nil if there is none.
	Schedule *Scheduling
}

// Ref names an instance.
type Ref struct {
	Tenant string
	ID     uuid.UUID
}

// Status is an instance's status.
type Status string

// The statuses of an instance.
const (
	Pending   Status = "pending"
	Running   Status = "running"
	Waiting   Status = "waiting"
	Suspended Status = "suspended"
	Completed Status = "completed"
	Faulted   Status = "faulted"
	Cancelled Status = "cancelled"
)

// Ended reports whether an instance with this status has come to its end.
func (s Status) Ended() bool { return s == Completed || s == Faulted || s == Cancelled }

// Instance is an instance's row: a view of its log for lists, and the head of that log.
// A zero time and an empty string stand for "none".
type Instance struct {
	Ref
	Name, Version  string
	Status         Status
	StartedBy      string
	StartedAt      time.Time
	EndedAt        time.Time
	CorrelationID  string
	IdempotencyKey string
	// Key is a sealed instance's own key, itself sealed by the keyring. It is nil for any other.
	Key []byte

	// Seq is the number of the last event, and MAC vouches that the log ends there.
	Seq int64
	MAC []byte
	// Owner is the node that runs the instance's calls, or Backlog. Epoch rises whenever that changes.
	Owner string
	Epoch int64
	// WakeAt is the time for which a wake-up job was last inserted.
	WakeAt time.Time
}

// Backlog is the Owner of an instance that has work, and waits for a node with room for it.
const Backlog = "backlog"

// Ownership is what a node needs to see whether it is behind on an instance that it owns.
type Ownership struct {
	Ref
	Seq, Epoch int64
}
