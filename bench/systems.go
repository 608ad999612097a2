package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"

	"github.com/light-workflow/light-workflow/bench/internal/load"
)

// system is one of those whose throughput is compared.
type system struct {
	*process
	run func(load.Request) (load.Result, error)
}

// ours is the service as users run it, driven through the API.
func (l *lab) ours(ctx context.Context, service string) (system, error) {
	n, err := l.newNode(ctx, load.Definition("calls1", load.Calls(1, service)), load.Definition("calls10", load.Calls(10, service)))
	if err != nil {
		return system{}, err
	}
	return system{n.process, func(r load.Request) (load.Result, error) {
		return load.Run(ctx, r.Instances, r.InFlight, func(ctx context.Context, _ int) error {
			return n.run(ctx, fmt.Sprint("calls", r.Calls), load.Order())
		})
	}}, nil
}

// peer is DBOS with the size of pool that is fastest on this machine. 20 is its default.
func (l *lab) peer(ctx context.Context, service string) (best system, err error) {
	database, err := l.database(ctx)
	if err != nil {
		return best, err
	}
	start := func(pool int) (system, error) {
		return l.library(ctx, "bench/dbos", "SERVICE_URL="+service, fmt.Sprintf("DATABASE_URL=%s&pool_max_conns=%d", database, pool))
	}
	bestPool, bestResult := 0, load.Result{}
	for _, pool := range []int{5, 10, 20, 40, inFlight + 8} {
		s, err := start(pool)
		if err != nil {
			return best, err
		}
		if _, err := s.run(load.Request{Calls: 10, Instances: inFlight, InFlight: inFlight}); err != nil {
			return best, err
		}
		result, err := s.run(load.Request{Calls: 10, Instances: l.size(384, inFlight), InFlight: inFlight})
		if err != nil {
			return best, err
		}
		if s.kill(); bestPool == 0 || result.Elapsed < bestResult.Elapsed {
			bestPool, bestResult = pool, result
		}
	}
	l.report("DBOS's fastest pool", "%d connections", bestPool)
	return start(bestPool)
}

// library starts a program that calls load.Serve.
func (l *lab) library(ctx context.Context, program string, env ...string) (system, error) {
	p := l.process(ctx, env, program)
	p.Stderr = os.Stderr
	requests, err := p.StdinPipe()
	if err != nil {
		return system{}, err
	}
	stdout, err := p.StdoutPipe()
	if err != nil {
		return system{}, err
	}
	results := json.NewDecoder(stdout)
	return system{p, func(r load.Request) (result load.Result, err error) {
		if err = json.NewEncoder(requests).Encode(r); err == nil {
			err = results.Decode(&result)
		}
		if err != nil {
			return result, fmt.Errorf("%s has ended: %w", program, err)
		}
		return result, nil
	}}, p.Start()
}
