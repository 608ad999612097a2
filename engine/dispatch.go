package engine

import (
	"context"
	"sync/atomic"

	"github.com/light-workflow/light-workflow/engine/machine"
)

// flights are the calls that a driver has dispatched, by execution.
type flights struct {
	byExecution map[int64]*flight
	// queued is what waits for the instance to have fewer calls in flight.
	queued []int64
	// review says that the state must be searched for open calls, since events alone would miss some.
	review bool
	// doubt says that this node may have lost the instance, and must load it before it calls anything.
	doubt bool
}

type flight struct {
	execution int64
	cancel    context.CancelFunc
	// claimed is set by whoever comes first: the call as it begins, or the driver to withdraw it.
	claimed atomic.Bool
	// returned says that the driver has the outcome.
	returned bool
}

// dispatch makes the calls in flight match the committed state.
func (d *driver) dispatch(events []machine.Event) {
	f, state := &d.flights, d.in.state
	if d.owned.Load() == 0 {
		return
	}
	if f.doubt {
		f.doubt = false
		d.drivers.tell(d, &message{behind: -1})
		return
	}
	if f.review {
		f.review, f.queued = false, nil
		for id := range f.byExecution {
			f.note(state, id)
		}
		for _, x := range state.Calls() {
			f.note(state, x.ID)
		}
	}
	for _, e := range events {
		f.note(state, e.Execution)
	}
	if state.Suspended || d.draining() {
		f.withdraw()
		return
	}
	// No instance can have more in flight than its tenant, so the rest need no goroutine yet.
	for len(f.queued) > 0 && len(f.byExecution) < (d.config.MaxCalls+1)/2 {
		x := state.Open[f.queued[0]]
		if f.queued = f.queued[1:]; x != nil && x.Calling() && f.byExecution[x.ID] == nil {
			d.launch(x)
		}
	}
}

// note queues an execution's call if it is open, and stops it if it is not.
func (f *flights) note(state *machine.State, id int64) {
	x, flight := state.Open[id], f.byExecution[id]
	switch open := x != nil && x.Calling(); {
	case open && flight == nil:
		f.queued = append(f.queued, id)
	case !open && flight != nil:
		f.drop(flight)
	}
}

func (f *flights) add(id int64, cancel context.CancelFunc) *flight {
	if f.byExecution == nil {
		f.byExecution = map[int64]*flight{}
	}
	f.byExecution[id] = &flight{execution: id, cancel: cancel}
	return f.byExecution[id]
}

func (f *flights) drop(flight *flight) {
	flight.cancel()
	if f.byExecution[flight.execution] == flight {
		delete(f.byExecution, flight.execution)
	}
}

// land notes a message from a flight. One that has returned stays listed until its outcome is
// committed, so that loading the instance again does not repeat the call.
func (f *flights) land(m *message) {
	switch m.input.(type) {
	case nil:
		f.drop(m.from)
	case machine.Note:
	default:
		m.from.returned = true
	}
}

// withdraw takes back the calls that have not begun. A later review finds them again.
func (f *flights) withdraw() {
	for _, flight := range f.byExecution {
		if flight.claimed.CompareAndSwap(false, true) {
			f.drop(flight)
		}
	}
	f.review = true
}

// underWay reports whether a call has begun whose outcome the state still wants.
func (f *flights) underWay(state *machine.State) bool {
	for id, flight := range f.byExecution {
		if x := state.Open[id]; x != nil && x.Calling() && !flight.returned && flight.claimed.Load() {
			return true
		}
	}
	return false
}

func (f *flights) abandon() {
	for _, flight := range f.byExecution {
		flight.cancel()
	}
	*f = flights{}
}
