package engine

import (
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/light-workflow/light-workflow/internal/metrics"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

const (
	// A turn that fails is tried again after a pause that doubles between these.
	shortestPause = 50 * time.Millisecond
	longestPause  = 2 * time.Second
	// stuckPause is for what only an operator can mend, such as a damaged history.
	stuckPause = time.Minute
	// lossesBeforeHold is how often a command loses to a busy owner before it holds the instance.
	lossesBeforeHold = 2
	// An instance with this many open executions is worth lingering over.
	wide       = 64
	lingerTime = 500 * time.Millisecond
)

// driver is the goroutine that deals with one instance on this node. It lives for as long as the
// node owns the instance, or just for one command.
type driver struct {
	*Engine
	ref record.Ref
	// inbox is guarded by the lock of the engine's drivers.
	inbox []*message
	bell  bell
	// owned is the instance's last event while this node owns it, and otherwise zero.
	owned  atomic.Int64
	seated bool

	// in is nil when the instance must be loaded again.
	in *instance
	// pending are the messages that no commit has settled yet.
	pending []*message
	flights flights
}

func (d *driver) run() {
	for failures := 0; ; {
		d.collect()
		err := d.turn()
		if err == nil {
			failures = 0
		} else {
			d.in = nil
			failures++
		}
		switch {
		case d.life.Err() != nil:
			d.refuse(unavailable("this node shut down, so the request may or may not have taken effect"))
			d.in, d.pending = nil, nil
			d.owned.Store(0)
		case errors.Is(err, record.ErrConflict):
			d.afterConflict(failures)
			continue
		case err != nil:
			d.afterFailure(err, failures)
		case d.owned.Load() > 0 && !d.in.state.Busy():
			d.keepSeat()
			d.idle(d.in.state.NextTimer())
		}
		if d.keepSeat(); d.owned.Load() == 0 {
			d.flights.abandon()
			if d.lingers() {
				continue
			}
			if d.drivers.retire(d) {
				return
			}
			d.in, d.pending = nil, nil
		}
	}
}

// lingers keeps a wide instance in memory for a moment after the node has let go of it, and reports
// whether mail came. Otherwise each of its thousands of children or answers would load it anew.
func (d *driver) lingers() bool {
	return d.in != nil && len(d.in.state.Open) >= wide && !d.draining() && d.idle(time.Now().Add(lingerTime))
}

// collect takes the mail, and drops the commands whose callers have given up.
func (d *driver) collect() {
	for _, m := range d.drivers.take(d) {
		if m.from != nil {
			d.flights.land(m)
		}
		if m.seat {
			d.sitDown()
		}
		stale := m.behind < 0 || m.from != nil && m.input == nil
		if stale || d.in != nil && m.behind > d.in.row.Seq {
			d.in = nil
		}
		if m.creates != nil && (d.in != nil || d.owned.Load() > 0 || len(d.pending) > 0) {
			m.replies <- reply{err: record.ErrConflict}
		} else if m.input != nil || m.wakes {
			d.pending = append(d.pending, m)
		}
	}
	d.pending = slices.DeleteFunc(d.pending, func(m *message) bool { return m.caller != nil && m.caller.Err() != nil })
}

// afterConflict prepares to decide again on what someone else has written. The pending messages stay.
func (d *driver) afterConflict(losses int) {
	if losses < lossesBeforeHold {
		return
	}
	if d.owned.Load() > 0 {
		pause(d.life, time.Duration(min(losses, 20))*time.Millisecond) // the instance may be held
	} else if err := d.store.Hold(d.life, d.ref); err != nil {
		pause(d.life, shortestPause)
	}
}

// afterFailure fails the commands, keeps the outcomes of calls, and waits before an owner tries again.
func (d *driver) afterFailure(err error, failures int) {
	d.refuse(err)
	if d.owned.Load() == 0 {
		return
	}
	length := min(shortestPause<<min(failures-1, 10), longestPause)
	if problem.As(err) != nil || errors.Is(err, record.ErrRejected) || errors.Is(err, errPanic) {
		length = stuckPause
		metrics.Stuck.Inc()
	}
	// While the database is away, the heartbeat says so once for all instances. It has had its turn by the longest pause.
	if length == stuckPause || length == longestPause && d.pulse.settled() {
		d.log.Error("an instance cannot move", "tenant", d.ref.Tenant, "instance", d.ref.ID, "error", err)
	}
	if d.draining() && length == stuckPause {
		d.owned.Store(0)
		return
	}
	d.idle(time.Now().Add(length))
}

// refuse answers every pending command with err.
func (d *driver) refuse(err error) {
	d.pending = slices.DeleteFunc(d.pending, func(m *message) bool {
		if m.replies != nil {
			m.replies <- reply{err: err}
		}
		return m.replies != nil
	})
}

// idle waits for mail, or until the time if that is not zero. It reports whether mail came.
func (d *driver) idle(until time.Time) bool { return d.bell.await(d.life, until) }
