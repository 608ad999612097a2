package machine

import (
	"slices"

	"github.com/light-workflow/light-workflow/internal/cloudevent"
	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/problem"
)

const (
	// mostKept bounds the events that wait in an instance for a listen.
	mostKept = 1000
	// mostSeen is how many of its latest events an instance can tell from a repeat.
	mostSeen = 10_000
)

// Receive brings a CloudEvent. A broadcast one goes to every open listen that wants it. One that is
// sent to this instance goes to the oldest, or is kept until one does. A repeat changes nothing.
type Receive struct {
	Event     map[string]any
	Actor     string
	Broadcast bool
	// Conceal is what the sealed instance that emitted it hides.
	Conceal []any
}

func (in Receive) decide(d *decision) *problem.Problem {
	s := d.state
	switch {
	case slices.Contains(s.Seen, cloudevent.Identity(in.Event)) || s.Ended != "" && in.Broadcast:
		return nil
	case s.Ended != "":
		return d.wrongStatus("sent an event")
	}
	event, _ := d.inherit(in.Conceal).Value(in.Event).(map[string]any)
	for _, x := range inOrder(s.agenda.listens) {
		if s.Open[x.ID] == nil || !x.Listens() || d.overdue(x) {
			continue
		}
		if d.actor = in.Actor; d.offer(x, event, in.Broadcast) && !in.Broadcast {
			return nil
		}
	}
	if in.Broadcast {
		return nil
	}
	if len(s.Mailbox) >= mostKept {
		return problem.TooMany("instance %s holds %d events that no listen has taken, which is the limit", s.ID, mostKept)
	}
	d.actor = in.Actor
	d.emit(s.Open[root], &workflowReceived{Event: event})
	return nil
}

// inherit prepares to take in a value from a sealed instance, which hides conceal. If this one is
// sealed too, it hides the same from then on. If not, it may have the value only through the mask.
func (d *decision) inherit(conceal []any) *mask.Mask {
	if !d.state.Sealed {
		return mask.New(conceal)
	}
	for _, secret := range conceal {
		if !d.state.conceals(secret) {
			d.conceal = append(d.conceal, secret)
		}
	}
	return nil
}

// workflowReceived keeps an event that no listen wants yet.
type workflowReceived struct {
	Event map[string]any `json:"event"`
}

func (*workflowReceived) eventType() string { return "workflow.received" }

func (c *workflowReceived) apply(s *State, _ Event, _ *Execution) {
	s.noteTaken(cloudevent.Identity(c.Event))
	s.Mailbox = append(s.Mailbox, c.Event)
}

// noteTaken remembers an event, and removes it from the mailbox.
func (s *State) noteTaken(identity string) {
	s.Mailbox = slices.DeleteFunc(s.Mailbox, func(kept map[string]any) bool { return cloudevent.Identity(kept) == identity })
	if !slices.Contains(s.Seen, identity) {
		s.Seen = append(s.Seen[max(len(s.Seen)+1-mostSeen, 0):], identity)
	}
}
