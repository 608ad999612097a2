package engine

import (
	"bytes"
	"context"
	"errors"
	"time"

	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/record"
)

// doubtTime is how long a driver tries to learn whether a commit happened. After that its commands
// are told that it may or may not have, and an owner finds out when it next loads the instance.
const doubtTime = 10 * time.Second

// appendFor returns the write that a turn's events call for, or nil if it calls for none.
func (d *driver) appendFor(events []machine.Event, engaged bool) (*record.Append, error) {
	if !engaged {
		return nil, nil
	}
	in := d.in
	a := &record.Append{Seq: in.row.Seq, Epoch: in.row.Epoch, Yields: in.row.Owner == d.node, Instance: rowOf(in.row, in.state)}
	d.assign(a)
	if len(events) == 0 {
		if a.Instance.Owner == in.row.Owner && a.Instance.Status == in.row.Status && len(a.Jobs) == 0 {
			return nil, nil
		}
		return a, nil
	}
	in.journal.Write(a, in.state, events)
	return a, d.addEffects(d.life, a, in, events)
}

// addEffects adds to an append all that must commit together with its events: views, jobs and messages.
func (e *Engine) addEffects(ctx context.Context, a *record.Append, in *instance, events []machine.Event) error {
	in.addTasks(a, events)
	in.addFamilyJobs(a, events)
	in.addRunnerTasks(a, events)
	in.addFiring(a)
	e.addSlot(a, in, events)
	e.addListens(a, in, events)
	return errors.Join(e.addBroadcasts(ctx, a, in, events), e.addCloudNotices(ctx, a, in, events))
}

// rowOf brings the parts of a row that are a view of the log up to date.
func rowOf(row record.Instance, state *machine.State) record.Instance {
	row.Name, row.Version, row.Status = state.Name, state.Version, state.Status()
	row.StartedBy, row.StartedAt, row.EndedAt = state.StartedBy.User, state.StartedAt, state.EndedAt
	row.CorrelationID, row.IdempotencyKey = state.CorrelationID, state.IdempotencyKey
	return row
}

// commit makes an append durable.
//
// When the connection fails, the write may have happened with only its acknowledgement lost, or may
// still be on its way. So it is sent again, which settles the matter: if that conflicts, then either
// the first try got there or a competitor did, and the commit's MAC tells which.
func (d *driver) commit(a *record.Append) error {
	err := d.store.Append(d.life, a)
	for giveUp := time.Now().Add(doubtTime); inDoubt(err) && time.Now().Before(giveUp) && pause(d.life, shortestPause*4); {
		if err = d.store.Append(d.life, a); errors.Is(err, record.ErrConflict) {
			err = d.readBack(a)
		}
	}
	if err != nil {
		return err
	}
	if a.Instance.Owner == record.Backlog && d.in.row.Owner != record.Backlog {
		d.backlog.add(d.ref.Tenant, 1)
		d.backlog.ring()
	}
	d.settle(a.Instance)
	return nil
}

func inDoubt(err error) bool {
	return err != nil && !errors.Is(err, record.ErrConflict) && !errors.Is(err, record.ErrRejected)
}

// readBack returns nil if the log holds a's commit.
func (d *driver) readBack(a *record.Append) error {
	if a.Commit == nil {
		return record.ErrConflict
	}
	found, err := d.store.Commits(d.life, d.ref, a.Seq, 2)
	if err != nil {
		return err
	}
	if len(found) == 0 || !bytes.Equal(found[0].MAC, a.Commit.MAC) {
		return record.ErrConflict
	}
	// Time has passed, in which others may have moved the instance on or taken it over.
	d.flights.doubt = true
	return nil
}
