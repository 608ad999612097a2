package main

import (
	"context"
	"time"
)

// idle watches a node that has nothing to do.
func idle(ctx context.Context, l *lab) error {
	n, err := l.newNode(ctx)
	if err != nil {
		return err
	}
	window := time.Duration(l.size(30, 3)) * time.Second
	if err := pause(ctx, window/3); err != nil {
		return err
	}
	before, postgresBefore := n.usage(), usageOf(l.postmaster)
	if err := pause(ctx, window); err != nil {
		return err
	}
	after, postgresAfter := n.usage(), usageOf(l.postmaster)
	share := func(before, after usage) float64 { return 100 * float64(after.cpu-before.cpu) / float64(window) }
	l.report("An idle node's memory", "%s", megabytes(after.resident))
	l.report("Its share of a core; PostgreSQL's", "%.2f%%; %.2f%%", share(before, after), share(postgresBefore, postgresAfter))
	return nil
}
