package engine

import (
	"context"
	"errors"

	"github.com/light-workflow/light-workflow/engine/internal/journal"
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/record"
)

// Verdict is the outcome of checking an instance's chain of commits.
type Verdict struct {
	Intact bool
	// Commits and Events count what was found sound.
	Commits, Events int64
	// Seq is the first event of the first commit that is not, and Detail says what is wrong with it.
	Seq    int64
	Detail string
}

// Verify checks an instance's chain of commits, the values that they refer to, and that its row
// and its definition are what the log says.
func (e *Engine) Verify(ctx context.Context, ref record.Ref) (Verdict, error) {
	row, err := e.store.Instance(ctx, ref)
	if err != nil {
		return Verdict{}, unknown(ref, err)
	}
	log, err := journal.Open(ctx, e.config.Keys, e.store, row)
	if err != nil {
		return Verdict{}, err
	}
	state, commits, err := log.Replay(ctx, row)
	verdict := Verdict{Commits: commits, Events: state.Seq}
	if found := journal.AsDamage(err); found != nil {
		verdict.Seq, verdict.Detail = found.Seq, found.Detail
		return verdict, nil //nolint:nilerr // damage is the answer
	}
	if err != nil {
		return Verdict{}, err
	}
	if !describes(row, state) {
		verdict.Detail = "the log is sound, but the instance's row has been edited: it does not match the log"
		return verdict, nil
	}
	definition, err := e.store.Definition(ctx, ref.Tenant, state.Name, state.Version)
	if err != nil && !errors.Is(err, record.ErrNotFound) {
		return Verdict{}, err
	}
	if digestOf(definition.Source, definition.Documents) != state.Digest {
		verdict.Detail = "the log is sound, but the stored definition is not the one that the instance ran"
		return verdict, nil
	}
	verdict.Intact = true
	return verdict, nil
}

// describes leaves out whether a live instance is running or waiting, which a fold alone cannot tell.
func describes(row record.Instance, state *machine.State) bool {
	want := rowOf(row, state)
	return row.Name == want.Name && row.Version == want.Version && row.StartedBy == want.StartedBy &&
		row.StartedAt.Equal(want.StartedAt) && row.EndedAt.Equal(want.EndedAt) && row.CorrelationID == want.CorrelationID &&
		(row.Status == want.Status || !row.Status.Ended() && !want.Status.Ended())
}
