package record

import (
	"crypto/sha256"
	"time"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/internal/identity"
)

// scheduleIDVersion is a version of UUID that no instance's id has.
const scheduleIDVersion = 8

// ScheduleRef names a workflow's schedule in jobs, listeners and deliveries, where an instance would stand.
func ScheduleRef(tenant, name string) Ref {
	return Ref{Tenant: tenant, ID: uuid.NewHash(sha256.New(), uuid.Nil, []byte(tenant+"\x00"+name), scheduleIDVersion)}
}

// IsSchedule reports whether r came from ScheduleRef.
func (r Ref) IsSchedule() bool { return r.ID.Version() == scheduleIDVersion }

// Scheduling is what publishing a definition does to its workflow's schedule, if it is the latest.
type Scheduling struct {
	// Roles are the publisher's.
	Roles []string
	// Trigger stands for when it fires. While that stays the same, so does the next firing, and NextAt is not used.
	Trigger       string
	NextAt        time.Time
	Subscriptions []Subscription
}

// Schedule is where a workflow's schedule stands.
type Schedule struct {
	Ref
	Name, Version string
	RunsAs        identity.Principal
	// Revision is new with every change, and is never used again.
	Revision int64
	Paused   bool
	// NextAt is zero when the next firing waits for an event, or for the end of an instance.
	NextAt time.Time
	// Last is the latest instance that it started. LastAt is the time of its latest firing, and
	// Failure why that started none.
	Last    uuid.UUID
	LastAt  time.Time
	Failure string
}

// ScheduleChange writes a schedule's Paused, NextAt, Last, LastAt and Failure. It is a conflict
// unless the Revision is still the stored one.
type ScheduleChange struct {
	Schedule
	// Taken are the serials of the events that it is done with. Held, if set, waits for the rest of an all.
	Taken []int64
	Held  *ScheduleEvent
	// Action, if set, goes to the audit log, as Actor's.
	Action, Actor string
	Detail        map[string]any
}

// ScheduleEvent is a broadcast that a schedule has been given. Once it is held, Filter is the one
// that it passed, and Key a hash of what it correlates on.
type ScheduleEvent struct {
	Serial int64
	Body   []byte
	Filter int
	Key    []byte
}

// Slot gives up any slot or place in a queue that an instance has. With a Queue, it then joins that one.
type Slot struct {
	// Queue is a hash of the tenant, the workflow and the key.
	Queue []byte
	Limit int
	// Ticket comes back as the Serial of the Admit job. It is zero in a rebuild, for an instance that has its slot.
	Ticket int64
}
