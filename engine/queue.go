package engine

import (
	"fmt"
	"slices"

	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// addSlot has the append that queues an instance join its queue, and the one that ends it free its slot.
func (e *Engine) addSlot(a *record.Append, in *instance, events []machine.Event) {
	state := in.state
	switch {
	case state.Queued() && state.Ticket > a.Seq:
		a.Slot = e.slotOf(in)
	case state.Queue != nil && state.Ended != "",
		// One turn can fault an instance and retry it in a version that has no cap.
		slices.ContainsFunc(events, func(e machine.Event) bool { return e.Type() == "workflow.retried" }):
		a.Slot = &record.Slot{}
	}
}

func (e *Engine) slotOf(in *instance) *record.Slot {
	state := in.state
	queue := e.config.Keys.Index("queue", value.Encode([]any{in.row.Tenant, state.Name, state.Queue.Key}))
	return &record.Slot{Queue: queue, Limit: state.Queue.Limit, Ticket: state.Ticket}
}

func (in *instance) waitForSlot(masks *mask.Mask) Wait {
	queue := in.state.Queue
	detail := fmt.Sprintf("its turn: %s runs at most %d at once", in.state.Name, queue.Limit)
	if queue.Key != "" {
		detail += fmt.Sprintf(" for the key %.100q", masks.Text(queue.Key))
	}
	return Wait{Kind: "queue", Detail: detail}
}
