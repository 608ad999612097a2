package engine

import (
	"context"
	"sync"
	"time"
)

// scheduler is how drivers, calls and the node's own loops start and block. The simulator puts one
// in its place that runs them one at a time, in its seed's order, and fails if one blocks past it.
type scheduler interface {
	Go(work func())
	// Block runs wait, which must do nothing but block.
	Block(wait func())
}

var goroutines scheduler = goScheduler{}

type goScheduler struct{}

func (goScheduler) Go(work func())    { go work() }
func (goScheduler) Block(wait func()) { wait() }

// group is a sync.WaitGroup on the scheduler.
type group struct{ running sync.WaitGroup }

func (g *group) Go(work func()) {
	g.running.Add(1)
	goroutines.Go(func() {
		defer g.running.Done()
		work()
	})
}

func (g *group) Wait() { goroutines.Block(g.running.Wait) }

// receive waits for a value, until ctx ends or the time comes, if that is not zero.
// A value that is there by then always wins, where a select would choose by chance.
func receive[T any](ctx context.Context, from <-chan T, until time.Time) (value T, received bool) {
	var due <-chan time.Time
	if !until.IsZero() {
		due = time.After(time.Until(until))
	}
	goroutines.Block(func() {
		select {
		case value = <-from:
			received = true
		case <-due:
		case <-ctx.Done():
		}
	})
	select {
	case value = <-from:
		return value, true
	default:
		return value, received
	}
}

// never is the time of a wait that has no limit.
var never time.Time

// pause returns false if ctx has ended.
func pause(ctx context.Context, length time.Duration) bool {
	receive[struct{}](ctx, nil, time.Now().Add(length))
	return ctx.Err() == nil
}

// bell wakes one goroutine. Rings that come before it goes on count as one.
type bell chan struct{}

func newBell() bell { return make(bell, 1) }

func (b bell) ring() {
	select {
	case b <- struct{}{}:
	default:
	}
}

// await reports whether it rang before ctx ended or the time came.
func (b bell) await(ctx context.Context, until time.Time) bool {
	_, rang := receive(ctx, b, until)
	return rang
}
