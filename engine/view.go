package engine

import (
	"context"
	"time"

	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// Instance is an instance as its readers may see it, with secrets masked.
type Instance struct {
	Row           record.Instance
	Input, Output any
	// Context is set only by InstanceAt.
	Context   any
	Error     *problem.Problem
	WaitingOn []Wait
}

// Instance returns an instance, once it has ended or wait is up.
func (e *Engine) Instance(ctx context.Context, ref record.Ref, wait time.Duration) (Instance, error) {
	w := e.watchers.add(ref, endOnly)
	defer e.watchers.remove(w)
	in, err := e.read(ctx, ref)
	if err != nil {
		return Instance{}, err
	}
	return e.await(ctx, w, e.explained(ctx, in), wait)
}

// await returns the instance that w watches, last seen as known, once it has ended or wait is up.
// If it cannot be read then, known is still true of an earlier moment, and tells the caller its id.
func (e *Engine) await(ctx context.Context, w *watcher, known Instance, wait time.Duration) (Instance, error) {
	if wait <= 0 || known.Row.Status.Ended() {
		return known, nil
	}
	timeUp := time.After(wait)
	for waiting := true; waiting; {
		select {
		case ended := <-w.changed:
			if ended != nil {
				return *ended, nil
			}
			row, err := e.store.Instance(ctx, w.ref)
			waiting = err == nil && !row.Status.Ended()
		case <-timeUp:
			waiting = false
		case <-e.life.Done():
			waiting = false
		case <-ctx.Done():
			return known, nil
		}
	}
	if in, err := e.read(ctx, w.ref); err == nil {
		known = e.explained(ctx, in)
	}
	return known, nil
}

func (in *instance) view() Instance {
	masks := mask.New(in.state.Concealed)
	return Instance{
		Row: in.row, Input: masks.Value(in.state.Input), Output: masks.Value(in.state.Output),
		Error: masks.Problem(in.state.Error), WaitingOn: in.waitingOn(masks),
	}
}
