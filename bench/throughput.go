package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"slices"
	"sync/atomic"
	"time"

	"github.com/light-workflow/light-workflow/bench/internal/load"
)

// comparison is the systems, and the service that they all call.
type comparison struct {
	*lab
	ours, peer, ceiling system
	calls               atomic.Int64
}

// sample is one round. Its costs are for each step.
type sample struct {
	load.Result
	perSecond, wal, transactions float64
	cpu, postgresCPU             time.Duration
}

func throughput(ctx context.Context, l *lab) (err error) {
	c := &comparison{lab: l}
	service := l.service(func(w http.ResponseWriter, r *http.Request) {
		c.calls.Add(1)
		echo(w, r)
	})
	if c.peer, err = l.peer(ctx, service); err != nil {
		return err
	}
	if c.ours, err = l.ours(ctx, service); err != nil {
		return err
	}
	if c.ceiling, err = l.library(ctx, "bench/ceiling", "SERVICE_URL="+service); err != nil {
		return err
	}

	ours, peer, ceiling, err := c.compare(ctx, load.Request{Calls: 10, Instances: l.size(1280, 256), InFlight: inFlight})
	if err != nil {
		return err
	}
	l.report("Ten calls, 64 in flight: steps a second", "%s", rates(ours, peer, ceiling))
	l.report("WAL a step", "%.0f B; DBOS %.0f B", ours.wal, peer.wal)
	l.report("Write transactions a step", "%.2f; DBOS %.2f", ours.transactions, peer.transactions)
	l.report("CPU a step, process + PostgreSQL", "%s + %s; DBOS %s + %s; no database %s",
		short(ours.cpu), short(ours.postgresCPU), short(peer.cpu), short(peer.postgresCPU), short(ceiling.cpu))

	if ours, peer, ceiling, err = c.compare(ctx, load.Request{Calls: 1, Instances: l.size(3200, 512), InFlight: inFlight}); err != nil {
		return err
	}
	l.report("One call, 64 in flight: instances a second", "%s", rates(ours, peer, ceiling))

	if ours, peer, ceiling, err = c.compare(ctx, load.Request{Calls: 10, Instances: l.size(150, 15), InFlight: 1}); err != nil {
		return err
	}
	l.report("Ten calls, one instance at a time: median", "%s; DBOS %s; no database %s", short(ours.Median), short(peer.Median), short(ceiling.Median))
	return nil
}

func echo(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body) // half a body is not JSON, which fails the caller
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(body)
}

func rates(ours, peer, ceiling sample) string {
	return fmt.Sprintf("%.0f (%.1fx); DBOS %.0f; no database %.0f", ours.perSecond, ours.perSecond/peer.perSecond, peer.perSecond, ceiling.perSecond)
}

// compare gives each system's median round. They take turns, so that a slow spell hits all alike.
func (c *comparison) compare(ctx context.Context, r load.Request) (ours, peer, ceiling sample, err error) {
	var samples [3][]sample
	for range c.rounds() {
		for i, s := range []system{c.ours, c.peer, c.ceiling} {
			round, err := c.measure(ctx, s, r)
			if err != nil {
				return ours, peer, ceiling, err
			}
			samples[i] = append(samples[i], round)
		}
	}
	median := func(rounds []sample) sample {
		slices.SortFunc(rounds, func(a, b sample) int { return cmp.Compare(a.Elapsed, b.Elapsed) })
		return rounds[len(rounds)/2]
	}
	return median(samples[0]), median(samples[1]), median(samples[2]), nil
}

func (c *comparison) measure(ctx context.Context, s system, r load.Request) (sample, error) {
	if _, err := s.run(load.Request{Calls: r.Calls, Instances: r.InFlight, InFlight: r.InFlight}); err != nil {
		return sample{}, err
	}
	before, err := c.totals(ctx, s)
	if err != nil {
		return sample{}, err
	}
	c.calls.Store(0)
	result, err := s.run(r)
	if err != nil {
		return sample{}, err
	}
	steps := int64(r.Calls * r.Instances)
	if made := c.calls.Load(); made != steps {
		return sample{}, fmt.Errorf("%s made %d calls for %d steps", s.Path, made, steps)
	}
	after, err := c.totals(ctx, s)
	return sample{
		Result: result, perSecond: float64(steps) / result.Elapsed.Seconds(),
		wal: (after.wal - before.wal) / float64(steps), transactions: (after.transactions - before.transactions) / float64(steps),
		cpu: (after.cpu - before.cpu) / time.Duration(steps), postgresCPU: (after.postgresCPU - before.postgresCPU) / time.Duration(steps),
	}, err
}

// totals are the costs so far. Only a transaction that writes takes an id.
func (c *comparison) totals(ctx context.Context, s system) (sample, error) {
	total := sample{cpu: usageOf(s.Process.Pid).cpu, postgresCPU: usageOf(c.postmaster).cpu}
	err := c.query(ctx, `SELECT (pg_current_wal_insert_lsn() - '0/0')::float8, pg_snapshot_xmax(pg_current_snapshot())::text::float8`, &total.wal, &total.transactions)
	return total, err
}
