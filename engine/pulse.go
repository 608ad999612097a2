package engine

import (
	"context"
	"sync/atomic"
	"time"
)

const (
	beatEvery = time.Second
	// silence is how long a node may go unheard before the others take its instances.
	silence = 5 * time.Second
	// trusted is how long a node relies on one heartbeat. It is short of silence, so a node stops
	// making calls before it can lose the right to.
	trusted = silence - beatEvery
)

// pulse is this node's own knowledge of its heartbeats.
type pulse struct {
	// last is when the last heartbeat that got through was sent, and since is the first in an unbroken run.
	last, since atomic.Pointer[time.Time]
}

func (p *pulse) steady() bool {
	last := p.last.Load()
	return last != nil && time.Since(*last) < trusted
}

// settled reports whether the database has been within reach long enough for every live node to
// have been heard. After an outage all look dead at first.
func (p *pulse) settled() bool { return p.unbroken() >= silence }

// unbroken is how long the database has now been within reach.
func (p *pulse) unbroken() time.Duration {
	if since := p.since.Load(); p.steady() && since != nil {
		return time.Since(*since)
	}
	return 0
}

func (p *pulse) await(ctx context.Context) {
	for !p.steady() && pause(ctx, beatEvery/4) {
		continue
	}
}

func (e *Engine) beat(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, trusted)
	defer cancel()
	sent := time.Now()
	if err := e.store.Heartbeat(ctx, e.node); err != nil {
		e.pulse.since.Store(nil)
		return err
	}
	if now := time.Now(); !e.pulse.steady() || e.pulse.since.Load() == nil {
		e.pulse.since.Store(&now)
	}
	e.pulse.last.Store(&sent)
	return nil
}

func (e *Engine) keepBeating() {
	for failing := false; pause(e.life, beatEvery); {
		err := e.beat(e.life)
		switch {
		case err != nil && !failing && e.life.Err() == nil:
			e.log.Error("the database is out of reach; instances wait until it is back", "error", err)
		case err == nil && failing:
			e.log.Info("the database is back")
		}
		failing = err != nil
	}
}
