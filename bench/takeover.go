package main

import (
	"context"
	"io"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/light-workflow/light-workflow/bench/internal/load"
)

// settling is how long a new node waits before it will take over from another.
const settling = 6 * time.Second

// takeover times how long after kill -9 of one node another has completed all of its instances.
func takeover(ctx context.Context, l *lab) error {
	var hang atomic.Bool
	hanging := make(chan struct{}, inFlight)
	service := l.service(func(w http.ResponseWriter, r *http.Request) {
		if hang.Load() {
			_, _ = io.Copy(io.Discard, r.Body) // the server notices a hang-up only past the body
			hanging <- struct{}{}
			<-r.Context().Done()
			return
		}
		echo(w, r)
	})
	survivor, err := l.newNode(ctx, load.Definition("call", load.Calls(1, service)))
	if err != nil {
		return err
	}
	if err := pause(ctx, settling); err != nil {
		return err
	}
	var times []time.Duration
	for range l.rounds() {
		victim, err := l.serve(ctx, survivor.database)
		if err != nil {
			return err
		}
		hang.Store(true)
		ids, err := victim.park(ctx, "call", 0, inFlight)
		if err != nil {
			return err
		}
		for range ids {
			select {
			case <-hanging:
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		hang.Store(false)
		killed := time.Now()
		victim.kill()
		for _, id := range ids {
			if err := survivor.awaitCompletion(ctx, id); err != nil {
				return err
			}
		}
		times = append(times, time.Since(killed))
	}
	l.report("From kill -9 until another node has completed its 64 instances", "%s", short(load.Percentile(times, 50)))
	return nil
}
