package engine

import (
	"context"

	"github.com/light-workflow/light-workflow/engine/internal/journal"
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// InstanceAt returns an instance as it was just after an event, with its context then.
func (e *Engine) InstanceAt(ctx context.Context, ref record.Ref, seq int64) (Instance, error) {
	// What is concealed by now is masked at every earlier moment too.
	latest, err := e.read(ctx, ref)
	if err != nil {
		return Instance{}, err
	}
	if seq < 1 || seq > latest.row.Seq {
		return Instance{}, problem.Invalid("instance %s has the events 1 to %d, and no event %d", ref.ID, latest.row.Seq, seq)
	}
	log, err := journal.Open(ctx, e.config.Keys, e.store, latest.row)
	if err != nil {
		return Instance{}, err
	}
	then := &instance{state: &machine.State{}}
	for event, err := range log.Events(ctx, 0, seq) {
		if err == nil {
			err = then.state.Apply(event)
		}
		if err != nil {
			return Instance{}, damaged(ref, err)
		}
	}
	then.state.Concealed = latest.state.Concealed
	then.row = then.foldedRow(latest.row)
	then.row.Seq, then.row.Owner = seq, "" // whether it was in the backlog is not on record
	shown := then.view()
	shown.Context = mask.New(latest.state.Concealed).Value(then.state.Context)
	return shown, nil
}

// foldedRow is rowOf for a state that has only been folded.
func (in *instance) foldedRow(row record.Instance) record.Instance {
	if row = rowOf(row, in.state); row.Status == record.Running && !in.state.Calling() && in.onlyWaits() {
		row.Status = record.Waiting
	}
	return row
}

// onlyWaits reports whether every innermost task waits for something. A fold cannot tell from its
// agenda, which only deciding works off.
func (in *instance) onlyWaits() bool {
	parents := map[int64]bool{}
	for _, x := range in.state.Open {
		parents[x.Parent] = true
	}
	for _, x := range in.state.Open {
		if !parents[x.ID] && in.waitOf(x).Kind == "" {
			return false
		}
	}
	return true
}
