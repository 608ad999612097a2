package main

import (
	"context"
	"errors"
	"io"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/bench/internal/load"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// overload has one tenant flood a node with calls to a service that hangs, while another goes about its work.
func overload(ctx context.Context, l *lab) error {
	mended := make(chan struct{})
	mend := sync.OnceFunc(func() { close(mended) })
	defer mend()
	hanging := l.service(func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		<-mended
	})
	flooder, err := l.newNode(ctx, load.Definition("slow", load.Calls(1, hanging)))
	if err != nil {
		return err
	}
	neighbour, err := l.adminOf(ctx, flooder, "neighbour")
	if err != nil {
		return err
	}
	if err := neighbour.publish(ctx, load.Definition("calls", load.Calls(10, l.service(echo)))); err != nil {
		return err
	}
	work := func() (load.Result, error) {
		return load.Run(ctx, l.size(100, 10), 1, func(ctx context.Context, _ int) error { return neighbour.run(ctx, "calls", load.Order()) })
	}
	alone, aloneErr := work()
	f := &flood{node: flooder}
	floodErr := f.pour(ctx, func() bool { return f.refused.Load() > 0 })
	besideBacklog, backlogErr := work()
	full := flooder.usage().resident

	var done atomic.Bool
	poured := make(chan error)
	go func() { poured <- f.pour(ctx, done.Load) }()
	besideFlood, err := work()
	done.Store(true)
	if err := errors.Join(aloneErr, floodErr, backlogErr, err, <-poured); err != nil {
		return err
	}
	l.report("Starts accepted while their service hangs; then refused with 429", "%d; %d", f.accepted.Load(), f.refused.Load())
	l.report("The node's memory at the first 429; after the last", "%s; %s", megabytes(full), megabytes(flooder.usage().resident))
	l.report("Another tenant's ten calls: alone; beside that backlog; while 64 clients ignore Retry-After", "%s; %s; %s",
		short(alone.Median), short(besideBacklog.Median), short(besideFlood.Median))

	mend()
	began := time.Now()
	if err := flooder.awaitAllEnded(ctx); err != nil {
		return err
	}
	l.report("From the service's recovery until the backlog is done", "%s", short(time.Since(began)))
	return nil
}

type flood struct {
	*node
	accepted, refused atomic.Int64
}

// pour starts instances as fast as the node answers.
func (f *flood) pour(ctx context.Context, enough func() bool) error {
	_, err := load.Run(ctx, inFlight, inFlight, func(ctx context.Context, _ int) error {
		for !enough() {
			_, err := f.start(ctx, "slow", load.Order())
			switch {
			case err == nil:
				f.accepted.Add(1)
			case problem.HasStatus(err, http.StatusTooManyRequests) && problem.As(err).RetryAfter() > 0:
				f.refused.Add(1)
			default:
				return err
			}
		}
		return nil
	})
	return err
}

// awaitAllEnded goes through the statuses in the order in which instances take them.
func (n *node) awaitAllEnded(ctx context.Context) error {
	for quiet := 0; quiet < 2; {
		quiet++
		for _, status := range []string{"pending", "running", "waiting"} {
			page, err := client.ListInstances.Call(ctx, n.admin, client.ListInstancesParams{Status: status, Paging: client.Paging{Limit: 1}})
			if err != nil || len(page.Items) > 0 {
				quiet = 0
				if err := pause(ctx, 50*time.Millisecond); err != nil {
					return err
				}
			}
		}
	}
	return nil
}
