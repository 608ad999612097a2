package engine

import (
	"context"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/light-workflow/light-workflow/internal/metrics"
	"github.com/light-workflow/light-workflow/internal/problem"
)

const (
	// refillPause lets a few seats come free before the database is asked to fill them.
	refillPause = 10 * time.Millisecond
	// overloadPause is how long a refused start is asked to stay away.
	overloadPause = 5 * time.Second
)

// backlog is this node's estimate, by tenant, of the instances that have work and wait for a seat on
// any node. They are rows that nodes pull, and not jobs: one tenant's thousands would stand in the
// queue ahead of everyone's timers, and be fetched and put back for as long as the flood lasts.
type backlog struct {
	mu     sync.Mutex
	counts map[string]int
	// bell says that a seat or an instance may have become available.
	bell bell
	// stale has the next round count, however lately that was done.
	stale atomic.Bool
}

// recount is for when a node has left, which may have put instances there.
func (b *backlog) recount() {
	b.stale.Store(true)
	b.bell.ring()
}

func (b *backlog) of(tenant string) int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.counts[tenant]
}

func (b *backlog) all() map[string]int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return maps.Clone(b.counts)
}

func (b *backlog) add(tenant string, n int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.counts[tenant] += n; b.counts[tenant] <= 0 {
		delete(b.counts, tenant)
	}
}

func (b *backlog) ring() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.counts) > 0 {
		b.bell.ring()
	}
}

// checkBacklog refuses a start once the tenant has as many instances waiting as it may.
func (e *Engine) checkBacklog(tenant string) error {
	if e.backlog.of(tenant) < e.config.MaxBacklog {
		return nil
	}
	return problem.TooMany("%d of this tenant's instances already wait for a node with room, which is the limit", e.config.MaxBacklog).RetryIn(overloadPause)
}

// keepBacklog counts the backlog every second while there is one, and takes from it as seats come free.
func (e *Engine) keepBacklog() {
	for counted := (time.Time{}); pause(e.serving, refillPause); {
		ctx, cancel := context.WithTimeout(e.life, 2*silence)
		if e.backlog.stale.Swap(false) || time.Since(counted) >= beatEvery {
			counted = time.Now()
			e.countBacklog(ctx)
		}
		for _, tenant := range slices.Sorted(maps.Keys(e.backlog.all())) {
			e.refill(ctx, tenant)
		}
		cancel()
		rest := beatEvery
		if len(e.backlog.all()) == 0 {
			rest *= thoroughEvery
		}
		e.backlog.bell.await(e.serving, time.Now().Add(rest))
	}
}

// countBacklog corrects the estimate, and keeps what this node adds meanwhile.
func (e *Engine) countBacklog(ctx context.Context) {
	before := e.backlog.all()
	counts, err := e.store.Backlogs(ctx, e.config.MaxBacklog)
	if err != nil {
		return // the heartbeat reports an outage
	}
	total := 0
	for tenant, count := range counts {
		e.backlog.add(tenant, count-before[tenant])
		delete(before, tenant)
		total += count
	}
	for tenant, count := range before {
		e.backlog.add(tenant, -count)
	}
	metrics.Backlog.Set(float64(total))
}

func (e *Engine) refill(ctx context.Context, tenant string) {
	expected := e.backlog.of(tenant)
	_, room := e.seats.Standing(tenant)
	if room == 0 || !e.Ready() {
		return
	}
	taken, err := e.store.TakeBacklog(ctx, e.node, tenant, room)
	if err != nil {
		return // if it took any, reconcile finds them
	}
	e.adopt(taken)
	if len(taken) < room {
		e.backlog.add(tenant, -expected)
	} else {
		// There may be more than were counted, so the tenant stays on the list until a take comes up short.
		e.backlog.add(tenant, -min(len(taken), expected-1))
	}
}
