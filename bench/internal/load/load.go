// Package load is the one load generator that every system is measured with.
package load

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"
)

// Request asks for instances that each make Calls HTTP calls in a row.
type Request struct{ Calls, Instances, InFlight int }

// Result is how long all the work took, and how long one piece did.
type Result struct{ Elapsed, Median time.Duration }

// Run does n pieces of work, inFlight at a time, and stops at the first error.
func Run(ctx context.Context, n, inFlight int, do func(ctx context.Context, i int) error) (Result, error) {
	group, working := errgroup.WithContext(ctx)
	group.SetLimit(inFlight)
	took, begin := make([]time.Duration, n), time.Now()
	for i := 0; i < n && working.Err() == nil; i++ {
		group.Go(func() error {
			begin := time.Now()
			defer func() { took[i] = time.Since(begin) }()
			return do(working, i)
		})
	}
	if err := errors.Join(group.Wait(), ctx.Err()); err != nil {
		return Result{}, err
	}
	return Result{time.Since(begin), Percentile(took, 50)}, nil
}

// Percentile is by nearest rank.
func Percentile(samples []time.Duration, p int) time.Duration {
	return slices.Sorted(slices.Values(samples))[(len(samples)*p+99)/100-1]
}

// Serve answers each Request on stdin with a Result on stdout. It is for a system that is a
// library, whose instances are started from within its own process.
func Serve(ctx context.Context, instance func(ctx context.Context, calls int) error) error {
	for requests := json.NewDecoder(os.Stdin); ; {
		var r Request
		if err := requests.Decode(&r); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		result, err := Run(ctx, r.Instances, r.InFlight, func(ctx context.Context, _ int) error { return instance(ctx, r.Calls) })
		if err != nil {
			return err
		}
		if err := json.NewEncoder(os.Stdout).Encode(result); err != nil {
			return err
		}
	}
}

// Definition is the workflow bench.NAME with these tasks.
func Definition(name, tasks string) string {
	return "document: {dsl: 1.0.0, namespace: bench, version: 1.0.0, name: " + name + "}\ndo:\n" + tasks
}

// Calls are n tasks that each post their input to the service, and pass its answer on.
func Calls(n int, service string) string {
	var tasks strings.Builder
	for i := range n {
		fmt.Fprintf(&tasks, "- call%d: {call: http, with: {method: post, endpoint: %q, body: '${ . }'}}\n", i, service)
	}
	return tasks.String()
}

// Order is the input of the workflows that a Request asks for.
func Order() map[string]any { return map[string]any{"order": "A-1001", "amount": 250} }
