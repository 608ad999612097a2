package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"syscall"
	"time"
)

// frozenFor is well past the 5 s after which a node's instances are taken over.
const frozenFor = 8 * time.Second

// faults are given which node or runner to pick.
var faults = []struct {
	name string
	do   func(c *cluster, ctx context.Context, i int) error
}{
	{"kill -9 of a node", func(c *cluster, ctx context.Context, i int) error {
		c.nodes[i].Load().kill()
		return c.startNode(ctx, i)
	}},
	{"dropped connections", func(c *cluster, _ context.Context, _ int) error {
		c.network.dropAll()
		c.balancer.dropAll()
		return nil
	}},
	{"SIGSTOP for 8 s", func(c *cluster, ctx context.Context, i int) error {
		p := c.nodes[i].Load().Process
		return errors.Join(p.Signal(syscall.SIGSTOP), pause(ctx, frozenFor), p.Signal(syscall.SIGCONT))
	}},
	{"PostgreSQL crash", func(c *cluster, ctx context.Context, _ int) error {
		c.postgres.Crash()
		return c.postgres.Restart(ctx)
	}},
	{"kill -9 of a runner", func(c *cluster, ctx context.Context, i int) error {
		i %= len(c.runners)
		c.runners[i].kill()
		return c.startRunner(ctx, i)
	}},
	{"SIGTERM of a node", func(c *cluster, ctx context.Context, i int) error {
		n := c.nodes[i].Load()
		return errors.Join(n.Process.Signal(syscall.SIGTERM), n.Wait(), c.startNode(ctx, i))
	}},
	{"PostgreSQL restart", func(c *cluster, ctx context.Context, _ int) error { return c.postgres.Restart(ctx) }},
}

// disturb takes the faults in turn, a few seconds apart, until enough is closed and each has had a turn.
func (c *cluster) disturb(ctx context.Context, enough <-chan struct{}) error {
	counts := make([]int, len(faults))
	for turn := 0; ; turn++ {
		select {
		case <-enough:
			if turn >= len(faults) {
				var told []string
				for i, fault := range faults {
					told = append(told, fmt.Sprintf("%s: %d", fault.name, counts[i]))
				}
				c.report("Faults", "%s", strings.Join(told, "; "))
				return nil
			}
		default:
		}
		fault := faults[turn%len(faults)]
		err := errors.Join(pause(ctx, time.Second+rand.N(3*time.Second)), fault.do(c, ctx, rand.N(len(c.nodes)))) //nolint:gosec // any will do
		if counts[turn%len(faults)]++; err != nil {
			return fmt.Errorf("%s: %w", fault.name, err)
		}
	}
}
