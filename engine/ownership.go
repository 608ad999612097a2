package engine

import (
	"time"

	"github.com/light-workflow/light-workflow/internal/record"
)

const (
	// wakeEarly is how long before a timer its job is due. Jobs are polled for, so they run up to a
	// second late; the owner then waits out the rest in memory, which is precise.
	wakeEarly = 2 * time.Second
	// nearTimer is how close a timer must be for its instance to stay in memory.
	nearTimer = 3 * time.Second
	// surelyPending is how far off a timer must be for its job not to have run, on any node's clock.
	surelyPending = time.Minute
)

// assign decides who has the instance after an append, and sees that it is woken if nobody does.
// Letting go is version-checked like any append, so nothing that arrives meanwhile is missed.
func (d *driver) assign(a *record.Append) {
	state, row, was := d.in.state, &a.Instance, d.in.row.Owner
	if was != "" && was != record.Backlog && was != d.node {
		a.Tell = was
		if state.Ended == "" {
			return
		}
	}
	owner, timer := was == d.node, state.NextTimer()
	hasWork := state.Busy() || !state.Suspended && state.Calling()
	mayWork := owner && !d.draining() || !owner && hasWork && !d.draining() && d.seat()
	if state.Suspended || hasWork && !mayWork {
		// A call that began while this append is written would be cut off, and made again by the next owner.
		d.flights.withdraw()
	}
	row.Owner = ""
	switch {
	case state.Ended != "":
	case hasWork && mayWork, d.flights.underWay(state):
		row.Owner = d.node
	case hasWork:
		row.Owner = record.Backlog
	case timer.IsZero():
	case time.Until(timer) > nearTimer:
		if !timer.Equal(row.WakeAt) || time.Until(timer) < surelyPending {
			wakeAt(a, timer, timer.Add(-wakeEarly))
		}
	case d.spareSeat():
		row.Owner = d.node
	default:
		// On a busy node this timer is as precise as its job.
		wakeAt(a, timer, timer)
	}
	if row.Owner != was {
		row.Epoch++
	}
}

func wakeAt(a *record.Append, timer, job time.Time) {
	a.Instance.WakeAt = timer
	a.Jobs = append(a.Jobs, record.Job{Kind: record.Wake, Ref: a.Instance.Ref, At: job})
}
