package engine

import (
	"context"
	"errors"
	"time"

	"github.com/light-workflow/light-workflow/engine/internal/journal"
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// rebuildTries is how often a rebuild starts over because its instance has moved on.
const rebuildTries = 5

// Rebuild writes afresh, from an instance's log, all that is a view of it: its row, its snapshot, its
// tasks in the worklist, what it listens for, its tasks for runners, its slot and its timers.
func (e *Engine) Rebuild(ctx context.Context, _ identity.Principal, ref record.Ref) (Instance, error) {
	for range rebuildTries {
		in, asked, err := e.refold(ctx, ref)
		if err == nil {
			err = e.rewrite(ctx, in, asked)
		}
		if err == nil {
			return e.Instance(ctx, ref, 0)
		} else if !errors.Is(err, record.ErrConflict) {
			return Instance{}, err
		}
	}
	return Instance{}, problem.Conflict("instance %s keeps moving on: suspend it first", ref.ID)
}

// refold checks and folds the whole log, trusting no snapshot. It also returns every execution that has asked someone.
func (e *Engine) refold(ctx context.Context, ref record.Ref) (in *instance, asked []*machine.Execution, err error) {
	in = &instance{}
	if in.row, err = e.store.Instance(ctx, ref); err != nil {
		return nil, nil, unknown(ref, err)
	}
	if in.journal, err = journal.Open(ctx, e.config.Keys, e.store, in.row); err != nil {
		return nil, nil, err
	}
	in.journal.Folded = func(state *machine.State, event machine.Event) {
		if x := state.Open[event.Execution]; x != nil && x.Ask != nil && x.Ask.Trail[0].Seq == event.Seq {
			asked = append(asked, x)
		}
	}
	if in.state, _, err = in.journal.Replay(ctx, in.row); err != nil {
		return nil, nil, damaged(ref, err)
	}
	plan, err := e.planOf(ctx, ref.Tenant, in.state.Origin)
	if err != nil {
		return nil, nil, err
	}
	in.machine, err = e.machineFor(ctx, ref.Tenant, plan)
	return in, asked, err
}

// rewrite takes several appends if there are many tasks. None of them removes one that should be there.
func (e *Engine) rewrite(ctx context.Context, in *instance, asked []*machine.Execution) error {
	a := e.viewsOf(in)
	for _, x := range asked {
		a.Rebuild.Tasks = append(a.Rebuild.Tasks, x.ID)
	}
	for {
		for ; len(asked) > 0 && len(a.Tasks) < turnEvents; asked = asked[1:] {
			a.Tasks = append(a.Tasks, in.taskRow(asked[0]))
		}
		if err := e.store.Append(ctx, a); err != nil || len(asked) == 0 {
			return err
		}
		a = &record.Append{Seq: a.Seq, Epoch: a.Epoch, Instance: a.Instance}
	}
}

func (e *Engine) viewsOf(in *instance) *record.Append {
	state, ref := in.state, in.row.Ref
	a := &record.Append{Seq: in.row.Seq, Epoch: in.row.Epoch, Instance: in.foldedRow(in.row), Rebuild: &record.Rebuild{}, Slot: &record.Slot{}}
	in.journal.Snapshot(a, state)
	if state.Ended != "" {
		return a
	}
	// The wake-up finds the timers, and sets them again.
	a.Instance.WakeAt, a.Jobs = time.Time{}, []record.Job{{Kind: record.Wake, Ref: ref}}
	if state.Queue != nil {
		a.Slot = e.slotOf(in)
	}
	for _, x := range state.Executions() {
		if x.Listens() {
			a.Listens = append(a.Listens, e.listenOf(in, x.ID))
		}
		if x.Placed() {
			a.RunnerTasks = append(a.RunnerTasks, in.runnerTask(x.ID))
		}
		if x.Approving() {
			a.Jobs = append(a.Jobs, record.Job{Kind: record.Approve, Ref: ref, Execution: x.ID})
		} else if x.Placed() && !x.Queued() {
			a.Jobs = append(a.Jobs, record.Job{Kind: record.Expire, Ref: ref, Execution: x.ID, Serial: int64(x.Placement.Attempt)})
		} else if x.Unanswered() && x.Child != "" {
			a.Jobs = append(a.Jobs, record.Job{Kind: record.Report, Ref: childRef(ref, x.ID)})
		}
	}
	return a
}
