package engine

import (
	"context"
	"time"

	"github.com/light-workflow/light-workflow/internal/metrics"
	"github.com/light-workflow/light-workflow/internal/record"
)

// thoroughEvery is how many heartbeats pass between looks for what only a lost hint or reply can have left behind.
const thoroughEvery = 3

// keepCluster takes over from dead nodes, and makes up for hints that were lost.
func (e *Engine) keepCluster() {
	left := newBell()
	e.background.Go(func() {
		e.store.Listen(e.life, e.node, func(ref record.Ref) {
			if ref.Tenant != "" && ref == (record.Ref{Tenant: ref.Tenant}) {
				e.claimants.ring(ref.Tenant)
				return
			}
			if ref != (record.Ref{}) {
				e.send(ref, &message{behind: -1})
				return
			}
			left.ring()
		})
	})
	for round := 0; e.life.Err() == nil; round++ {
		if err := e.lookAround(round%thoroughEvery == 0); err != nil && e.life.Err() == nil && e.pulse.settled() {
			e.log.Warn("could not check on the cluster", "error", err)
		}
		if left.await(e.life, time.Now().Add(beatEvery)) {
			round = -1
			e.backlog.recount()
		}
	}
}

func (e *Engine) lookAround(thorough bool) error {
	ctx, cancel := context.WithTimeout(e.life, 2*silence)
	defer cancel()
	if e.Ready() {
		if err := e.takeOver(ctx, thorough); err != nil {
			return err
		}
	}
	if !thorough && len(e.drivers.list()) == 0 {
		return nil
	}
	return e.reconcile(ctx)
}

func (e *Engine) takeOver(ctx context.Context, thorough bool) error {
	if e.pulse.settled() {
		dead, err := e.store.Evict(ctx, silence)
		if err != nil {
			return err
		}
		for _, node := range dead {
			thorough = true
			e.log.Warn("a node has gone silent; its instances pass to the others", "silent", node)
		}
	}
	room := e.seats.Free()
	if room == 0 || !thorough {
		return nil
	}
	adopted, err := e.store.Adopt(ctx, e.node, room)
	metrics.Adopted.Add(float64(len(adopted)))
	e.adopt(adopted)
	return err
}

// reconcile makes the drivers match what the database says that this node owns.
func (e *Engine) reconcile(ctx context.Context) error {
	// These are listed first, so that an instance taken during the query does not look lost.
	believed := map[record.Ref]*driver{}
	for _, d := range e.drivers.list() {
		if d.owned.Load() > 0 {
			believed[d.ref] = d
		}
	}
	owned, err := e.store.Owned(ctx, e.node)
	if err != nil {
		return err
	}
	for _, o := range owned {
		if d := believed[o.Ref]; d == nil && !e.drivers.has(o.Ref) || d != nil && d.owned.Load() < o.Seq {
			e.send(o.Ref, &message{behind: o.Seq})
		}
		delete(believed, o.Ref)
	}
	for _, d := range believed {
		e.drivers.tell(d, &message{behind: -1})
	}
	return nil
}
