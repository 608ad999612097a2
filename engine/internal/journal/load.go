package journal

import (
	"context"

	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Load folds a history into its state, checking the chain, and leaves j ready to write.
func (j *Journal) Load(ctx context.Context, h record.History) (*machine.State, error) {
	defer func() { j.parts, j.read = nil, 0 }()
	state := &machine.State{}
	if h.Snapshot != nil {
		if state = j.fromSnapshot(ctx, h.Snapshot); state == nil {
			j.parts = nil
			state, _, err := j.Replay(ctx, h.Instance)
			return state, err
		}
	}
	read := j.read
	for _, c := range h.Commits {
		if err := j.fold(ctx, state, c); err != nil {
			return nil, err
		}
	}
	j.tail.bytes += max(j.read-read, 0)
	return state, j.checkHead(ctx, h.Instance)
}

// Replay folds and checks the whole log, with no snapshot. With an error, it returns how far it came.
func (j *Journal) Replay(ctx context.Context, row record.Instance) (state *machine.State, commits int64, err error) {
	state = &machine.State{}
	for c, err := range j.commits(ctx, 0, row.Seq) {
		if err == nil {
			err = j.fold(ctx, state, c)
		}
		if err != nil {
			return state, commits, err
		}
		commits++
	}
	return state, commits, j.checkHead(ctx, row)
}

func (j *Journal) fold(ctx context.Context, state *machine.State, c record.Commit) error {
	if err := j.follow(ctx, c); err != nil {
		return err
	}
	for e, err := range j.eventsOf(ctx, c, 0) {
		if err == nil {
			err = state.Apply(e)
		}
		if err != nil {
			return err
		}
		if j.tail.events++; j.Folded != nil {
			j.Folded(state, e)
		}
	}
	j.tail.bytes += len(c.Body)
	return nil
}

type storedSnapshot struct {
	Format int `json:"format"`
	Open   any `json:"open"`
	State  any `json:"state"`
}

// fromSnapshot returns nil for a snapshot that cannot be used, for whatever reason: the log can do without it.
func (j *Journal) fromSnapshot(ctx context.Context, snapshot *record.Snapshot) *machine.State {
	mac, rest, _ := cutSized(snapshot.Body)
	previous, body, ok := cutSized(rest)
	if !ok {
		return nil
	}
	sound, _ := j.keys.Verify(ctx, j.message(forSnapshot, snapshot.Seq, snapshot.Seq, previous, body), mac)
	var stored storedSnapshot
	if !sound || j.decode(body, &stored) != nil || stored.Format != format ||
		j.fetch(ctx, []any{stored.Open, stored.State}, snapshot.Seq) != nil {
		return nil
	}
	state, _ := machine.FromSnapshot(value.Merge(j.unpack(stored.State), map[string]any{"open": j.unpack(stored.Open)}))
	if state != nil {
		j.seq, j.mac = snapshot.Seq, previous
	}
	return state
}
