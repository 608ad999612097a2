package engine

import (
	"context"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/internal/record"
)

// Draining is closed once Stop has begun.
func (e *Engine) Draining() <-chan struct{} { return e.serving.Done() }

// Simulate has ids come from next, and goroutines run on s, until restore is called. No other test may run meanwhile.
func Simulate(next func() uuid.UUID, s scheduler) (restore func()) {
	ids, own := newID, goroutines
	newID, goroutines = next, s
	return func() { newID, goroutines = ids, own }
}

// Held counts the drivers, seats and calls that the node has not given back.
func (e *Engine) Held() int {
	return len(e.drivers.list()) + e.config.MaxInstances - e.seats.Free() + e.config.MaxCalls - e.calls.Free()
}

// Group and Pause let the simulator's own goroutines wait as the engine's do.
type Group = group

var Pause = pause

// Views returns the row and the tasks that an instance's log folds to.
func (e *Engine) Views(ctx context.Context, ref record.Ref) (row record.Instance, tasks map[int64]record.Task, err error) {
	in, asked, err := e.refold(ctx, ref)
	if err != nil {
		return row, nil, err
	}
	tasks = map[int64]record.Task{}
	for _, x := range asked {
		tasks[x.ID] = in.taskRow(x)
	}
	return in.foldedRow(in.row), tasks, nil
}
