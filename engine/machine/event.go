package machine

import (
	"fmt"
	"strings"
	"time"

	"github.com/light-workflow/light-workflow/internal/value"
)

// Event is one entry of an instance's log.
type Event struct {
	Seq   int64
	Time  time.Time
	Actor string
	// Execution is the one that the event is about, and Task that one's JSON Pointer.
	Execution int64
	Task      string
	// Conceal lists values that readers of this instance must not see, wherever they turn up.
	Conceal []any
	// Asked is the execution, if it has an ask, which may have ended since. Only Decide sets it.
	Asked *Execution

	change change
}

// change is an event's type and data. Both are stored: a type's name and the meaning of its
// fields never change, and a new field must mean what it used to when it is absent.
type change interface {
	eventType() string
	// apply is given the execution that the event is about, or the parent for a placed change.
	apply(s *State, e Event, x *Execution)
}

// changes makes an empty change for each type.
var changes = changesOf(
	blank[workflowStarted], blank[workflowCompleted], blank[workflowFaulted],
	blank[workflowCancelled], blank[workflowSuspended], blank[workflowResumed], blank[workflowAdmitted],
	blank[taskStarted], blank[taskSkipped], blank[taskCompleted], blank[taskFaulted], blank[taskCancelled],
	blank[taskRetried], blank[taskCaught], blank[taskWaiting], blank[taskReturned],
	blank[taskStopped], blank[taskExtended],
	blank[taskEmitted], blank[taskConsumed], blank[workflowReceived], blank[workflowRetried], blank[taskReopened],
	blank[taskQueued], blank[taskApproved], blank[taskLeased], blank[taskBegun], blank[taskReported], blank[taskLost], blank[taskExposed],
	blank[taskAssigned], blank[taskClaimed], blank[taskReleased], blank[taskDelegated], blank[taskCommented],
	blank[taskAttached], blank[taskAnswered], blank[taskOverdue], blank[taskExpired],
)

func blank[T any, P interface {
	*T
	change
}]() change {
	return P(new(T))
}

func changesOf(makers ...func() change) map[string]func() change {
	byType := make(map[string]func() change, len(makers))
	for _, maker := range makers {
		byType[maker().eventType()] = maker
	}
	return byType
}

// Type is the event's stable name, such as task.completed.
func (e Event) Type() string { return e.change.eventType() }

// Data is the rest of the event, as JSON.
func (e Event) Data() map[string]any {
	if n, ok := e.change.(*Note); ok {
		return n.Data
	}
	data, _ := value.From(e.change).(map[string]any)
	return data
}

// Interrupts reports whether the event stops its execution's work short of completing it.
func (e Event) Interrupts() bool {
	switch e.change.(type) {
	case *taskCancelled, *taskFaulted, *taskRetried:
		return true
	}
	return false
}

// Name is the name of the event's task.
func (e Event) Name() string { return nameOf(e.Task) }

var unescapePointer = strings.NewReplacer("~1", "/", "~0", "~")

func nameOf(pointer string) string {
	return unescapePointer.Replace(pointer[strings.LastIndexByte(pointer, '/')+1:])
}

// Restore gives a stored event back its Type and Data.
func (e *Event) Restore(eventType string, data map[string]any) error {
	if !isOurs(eventType) {
		e.change = &Note{Type: eventType, Data: data}
		return nil
	}
	maker, ok := changes[eventType]
	if !ok {
		return fmt.Errorf("event %d is a %s, which this release does not know", e.Seq, eventType)
	}
	e.change = maker()
	if err := value.Into(data, e.change); err != nil {
		return fmt.Errorf("event %d, a %s: %w", e.Seq, eventType, err)
	}
	return nil
}

// isOurs tells the machine's own event types from the notes of task types.
func isOurs(eventType string) bool {
	return strings.HasPrefix(eventType, "workflow.") || strings.HasPrefix(eventType, "task.")
}
