package engine

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/record"
)

// message is something for a driver to deal with. The zero message just has it look.
type message struct {
	input machine.Input
	// creates is the new instance that input starts.
	creates *instance
	// from is the call that input comes from. With no input, that call was not made.
	from *flight
	// wakes has the driver take the instance, if nobody owns it and there is something to do.
	wakes bool
	// behind says that the instance has reached this event, or for a negative one may have changed at all.
	behind int64
	// seat says that one has been taken for the instance.
	seat bool

	// A command has a caller, who waits for the reply. A quiet one has no use for the instance in it.
	quiet   bool
	caller  context.Context
	replies chan reply
	refusal error
}

type reply struct {
	instance Instance
	err      error
}

// drivers are those of this node. Sending and retiring share one lock, so no message is left behind.
type drivers struct {
	mu     sync.Mutex
	byRef  map[record.Ref]*driver
	closed bool
	// none, if set, is closed when the last driver retires.
	none chan struct{}
}

// send gives m to the instance's driver, and starts one if need be. It is false once the node has stopped.
func (e *Engine) send(ref record.Ref, m *message) bool {
	all := &e.drivers
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.closed {
		return false
	}
	d := all.byRef[ref]
	if d == nil {
		d = &driver{Engine: e, ref: ref, bell: newBell()}
		all.byRef[ref] = d
		goroutines.Go(d.run)
	}
	d.post(m)
	return true
}

// tell gives m to d, unless d has retired.
func (all *drivers) tell(d *driver, m *message) {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.byRef[d.ref] == d {
		d.post(m)
	}
}

func (d *driver) post(m *message) {
	d.inbox = append(d.inbox, m)
	d.bell.ring()
}

func (all *drivers) take(d *driver) []*message {
	all.mu.Lock()
	defer all.mu.Unlock()
	taken := d.inbox
	d.inbox = nil
	select {
	case <-d.bell:
	default:
	}
	return taken
}

// retire removes d, unless it has mail.
func (all *drivers) retire(d *driver) bool {
	all.mu.Lock()
	defer all.mu.Unlock()
	if len(d.inbox) > 0 {
		return false
	}
	delete(all.byRef, d.ref)
	all.noteIfNone()
	return true
}

func (all *drivers) noteIfNone() {
	if len(all.byRef) == 0 && all.none != nil {
		close(all.none)
		all.none = nil
	}
}

// drain has every driver look up, and returns a channel that is closed once none is left.
func (all *drivers) drain() <-chan struct{} {
	all.mu.Lock()
	defer all.mu.Unlock()
	none := make(chan struct{})
	all.none = none
	for _, d := range all.byRef {
		d.post(&message{})
	}
	all.noteIfNone()
	return none
}

// close is drain for good: no driver starts after it.
func (all *drivers) close() <-chan struct{} {
	all.mu.Lock()
	all.closed = true
	all.mu.Unlock()
	return all.drain()
}

func (all *drivers) list() []*driver {
	all.mu.Lock()
	defer all.mu.Unlock()
	return slices.Collect(maps.Values(all.byRef))
}

func (all *drivers) has(ref record.Ref) bool {
	all.mu.Lock()
	defer all.mu.Unlock()
	return all.byRef[ref] != nil
}
