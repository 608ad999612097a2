package engine

import (
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// An instance that has only pure tasks to run commits, and reads its mail, after this much of them.
const (
	turnEvents = 1000
	turnTime   = 20 * time.Millisecond
)

var errPanic = errors.New("the engine has a fault")

// turn decides on the pending messages, commits what comes of them, and only then acts.
// After an error, what is in memory is ahead of the database and must be loaded again.
func (d *driver) turn() (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v\n%s", errPanic, cause, debug.Stack())
		}
	}()
	current := d.in == nil
	if err := d.catchUp(); err != nil {
		return err
	}
	events, engaged, err := d.decide()
	if err != nil {
		return err
	}
	a, err := d.appendFor(events, engaged)
	if err != nil {
		return err
	}
	if a != nil {
		if err := d.commit(a); a.Seq == 0 && errors.Is(err, record.ErrConflict) {
			d.refuse(err)
			return nil
		} else if err != nil {
			return err
		}
	} else if !current && slices.ContainsFunc(d.pending, func(m *message) bool { return m.replies != nil }) {
		// Nothing has confirmed that the state which answered the command is the latest.
		return record.ErrConflict
	}
	d.answer()
	d.dispatch(events)
	d.observe(events)
	return nil
}

// catchUp sees that the instance is in memory.
func (d *driver) catchUp() error {
	if len(d.pending) > 0 && d.pending[0].creates != nil {
		d.in, d.pending[0].creates = d.pending[0].creates, nil
		return nil
	}
	if d.in != nil {
		return nil
	}
	in, err := d.load(d.life, d.ref)
	if err != nil {
		// A driver that stays keeps the cluster loop from starting another every second.
		if row, rowErr := d.store.Instance(d.life, d.ref); rowErr == nil || errors.Is(rowErr, record.ErrNotFound) {
			d.noteOwner(row)
		}
		return err
	}
	d.in = in
	d.settle(in.row)
	if d.owned.Load() == 0 {
		d.flights.abandon()
	}
	d.flights.review = true
	return nil
}

// settle notes the row as it now stands in the database.
func (d *driver) settle(row record.Instance) {
	d.in.row = row
	d.noteOwner(row)
	d.watchers.signal(d.in)
}

func (d *driver) noteOwner(row record.Instance) {
	if row.Owner == d.node {
		d.owned.Store(row.Seq)
	} else {
		d.owned.Store(0)
	}
}

// decide gives the machine the pending inputs, and then lets it advance. engaged is false if this
// node has no business with the instance after all.
func (d *driver) decide() (events []machine.Event, engaged bool, err error) {
	in, now, owner := d.in, time.Now(), d.owned.Load() > 0
	engaged = owner
	for _, m := range d.pending {
		engaged = engaged || m.wakes && in.row.Owner == ""
		if m.input == nil || m.from != nil && !owner {
			continue
		}
		decided, err := in.machine.Decide(d.life, in.state, m.input, now)
		if m.refusal = err; err != nil && problem.As(err) == nil {
			return nil, false, err
		}
		events = append(events, decided...)
	}
	if engaged = engaged || len(events) > 0; !engaged || in.row.Seq == 0 && !d.seat() {
		return events, engaged, nil
	}
	from := in.state.Seq
	decided, err := in.machine.Decide(d.life, in.state, machine.Advance{Yield: func() bool {
		return in.state.Seq-from >= turnEvents || time.Since(now) >= turnTime
	}}, now)
	return append(events, decided...), true, err
}

// answer replies to the pending commands, all of which are now settled.
func (d *driver) answer() {
	for _, m := range d.pending {
		switch {
		case m.replies == nil:
		case m.refusal != nil:
			m.replies <- reply{err: m.refusal}
		case m.quiet:
			m.replies <- reply{}
		default:
			m.replies <- reply{instance: d.in.view()}
		}
	}
	clear(d.pending)
	d.pending = d.pending[:0]
}
