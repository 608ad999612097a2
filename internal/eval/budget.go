package eval

import (
	"context"
	"time"

	"github.com/light-workflow/light-workflow/internal/problem"
)

const (
	// Step is the work of an operation whose cost does not depend on its operands.
	Step = 1 << 10
	// betweenChecks is the work after which the clock is read, so a short expression never reads it.
	betweenChecks = 32 * Step
	// slowestByte is about the longest that an operation takes for each byte of weight.
	slowestByte = 16 * time.Nanosecond
)

// Budget bounds one evaluation in this process. An operation cannot be interrupted, so it asks
// before it starts. Once a Budget has refused, it refuses everything.
type Budget struct {
	ctx                  context.Context
	time                 time.Duration
	memory               int
	allocated, unchecked int
	started              time.Time
	err                  error
}

// NewBudget returns a budget that also ends with ctx.
func NewBudget(ctx context.Context, duration time.Duration, memory int) Budget {
	return Budget{ctx: ctx, time: duration, memory: memory}
}

// Err is why the budget refused: ctx's error or a limit. It is nil if it has not.
func (b *Budget) Err() error { return b.err }

// MostMemory is the most that Allocate would ever grant, and so the point to stop weighing at.
func (b *Budget) MostMemory() int { return b.memory }

// MostWork is the same for Work.
func (b *Budget) MostWork() int { return max(int(b.time/slowestByte), betweenChecks) }

// Allocate asks for memory. None is ever given back, since garbage cannot be told from what is kept.
func (b *Budget) Allocate(bytes int) bool {
	if b.err == nil && bytes > b.memory-b.allocated {
		b.err = OutOfMemory(b.memory)
	}
	b.allocated += bytes
	return b.tick(bytes)
}

// Work asks for the time to go through that many bytes in one operation.
func (b *Budget) Work(bytes int) bool {
	if b.err == nil && bytes > b.MostWork() {
		b.err = OutOfTime(b.time)
	}
	return b.tick(bytes)
}

func (b *Budget) tick(work int) bool {
	if b.unchecked += work; b.err == nil && b.unchecked >= betweenChecks {
		b.unchecked = 0
		switch {
		case b.ctx.Err() != nil:
			b.err = b.ctx.Err()
		case b.started.IsZero():
			b.started = time.Now()
		case time.Since(b.started) > b.time:
			b.err = OutOfTime(b.time)
		}
	}
	return b.err == nil
}

// OutOfTime is the error for passing the limit on time.
func OutOfTime(limit time.Duration) error {
	return problem.Limit("it needs more than %v, the time limit for one expression", limit)
}

// OutOfMemory is the error for passing the limit on memory.
func OutOfMemory(limit int) error {
	return problem.Limit("it needs more than %d bytes, the memory limit for one expression", limit)
}
