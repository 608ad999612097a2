package machine

import (
	"fmt"
	"strings"
	"time"

	"github.com/light-workflow/light-workflow/internal/problem"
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
	// Closes is the execution, if this is the event that ends its work. Only Decide sets it.
	Closes *Execution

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

// Kind is Type for the machine's own events, and "note" for those that task types add.
func (e Event) Kind() string {
	if _, ok := e.change.(*Note); ok {
		return "note"
	}
	return e.Type()
}

// Failure is the error with which the event ends a try, if any.
func (e Event) Failure() *problem.Problem {
	switch c := e.change.(type) {
	case *taskFaulted:
		return c.Error
	case *taskRetried:
		return c.Error
	case *workflowFaulted:
		return c.Error
	}
	return nil
}

// closes is asked before c is applied to x. A try that waits for its retry has been closed already.
func closes(c change, x *Execution) bool {
	switch c := c.(type) {
	case *taskCompleted, *taskFaulted, *taskCancelled, *workflowCompleted, *workflowFaulted, *workflowCancelled:
		return x.Stage != retrying
	case *taskRetried:
		return !c.List
	}
	return false
}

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
