package engine

import (
	"cmp"
	"fmt"
	"time"

	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// mostWaits bounds Instance.WaitingOn, which lists the oldest.
const mostWaits = 100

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

func (in *instance) waitingOn(masks *mask.Mask) []Wait {
	var waits []Wait
	switch status := in.row.Status; {
	case status == record.Suspended:
		waits = append(waits, Wait{Kind: "suspended", Detail: "the instance is suspended until someone resumes it"})
	case in.state.Queued():
		return []Wait{in.waitForSlot(masks)}
	case in.row.Owner == record.Backlog:
		return []Wait{{Kind: "queue", Detail: "a node with room for it"}}
	}
	for _, x := range in.state.Executions() {
		if wait := in.waitOf(x); wait.Kind != "" && len(waits) < mostWaits {
			wait.Task, wait.Name, wait.Detail = x.Task, x.Name(), masks.Text(wait.Detail)
			wait.Until = cmp.Or(wait.Until, x.Deadline)
			waits = append(waits, wait)
		}
	}
	return waits
}

// waitOf returns the zero Wait for an execution that waits only for those inside it.
func (in *instance) waitOf(x *machine.Execution) Wait {
	switch {
	case x.Asking():
		return in.waitForAnswer(x)
	case x.Calling():
		return Wait{Kind: "call", Detail: fmt.Sprintf("the outcome of its %s call", x.Call)}
	case x.Placed():
		return in.waitForRunner(x)
	case x.Unanswered():
		return Wait{Kind: "workflow", ID: x.Child, Detail: fmt.Sprintf("the end of %s, instance %s", value.At(x.Arguments, "name"), x.Child)}
	case x.Listens():
		return Wait{Kind: "event", Detail: x.Listening.Describe()}
	case !x.Timer.IsZero() && x.Caught != nil:
		return Wait{Kind: "retry", Until: x.Timer, Detail: "its next try, after: " + x.Caught.Error()}
	case !x.Timer.IsZero():
		return Wait{Kind: "timer", Until: x.Timer, Detail: "the end of its wait"}
	}
	return Wait{}
}
