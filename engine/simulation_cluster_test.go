package engine_test

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/record"
)

type simulatedJob struct {
	record.Job
	node string
}

// Listen gives some nodes no hints at all, as behind a pooler, which must only make things slower.
func (c *connection) Listen(ctx context.Context, node string, pass func(record.Ref)) {
	if c.node.sim.random.IntN(3) > 0 {
		c.listeners = append(c.listeners, listener{ctx, c.node, node, pass})
	}
}

type listener struct {
	ctx  context.Context
	node *simulatedNode
	id   string
	pass func(record.Ref)
}

// hint is for the node with this id, or for all if that is empty. It may be lost.
func (c *connection) hint(id string, ref record.Ref) {
	for _, l := range c.listeners {
		if (id == "" || id == l.id) && l.ctx.Err() == nil {
			c.node.sim.background.Go(func() {
				if l.node.travel(l.ctx) == nil {
					l.pass(ref)
				}
			})
		}
	}
}

func (c *connection) Heartbeat(ctx context.Context, node string) error {
	return c.tell(ctx, func() error { c.heartbeats[node] = time.Now(); return nil })
}

func (c *connection) remove(node string) {
	delete(c.heartbeats, node)
	c.hint("", record.Ref{})
	for _, job := range c.jobs {
		if job.node == node {
			job.node = ""
		}
	}
}

func (c *connection) Leave(ctx context.Context, node string) error {
	return c.tell(ctx, func() error { c.remove(node); return nil })
}

func (c *connection) Evict(ctx context.Context, silence time.Duration) ([]string, error) {
	return ask(ctx, c, func() (dead []string, _ error) {
		for _, node := range slices.Sorted(maps.Keys(c.heartbeats)) {
			if time.Since(c.heartbeats[node]) > silence {
				dead = append(dead, node)
				c.remove(node)
			}
		}
		return dead, nil
	})
}

func (c *connection) give(node string, limit int, free func(owner string) bool) (refs []record.Ref) {
	for _, in := range c.instances {
		if row := &in.Instance; free(row.Owner) && len(refs) < limit {
			row.Owner, row.Epoch, refs = node, row.Epoch+1, append(refs, row.Ref)
			c.node.sim.note("%s took %s", c.node.name, row.ID)
		}
	}
	return refs
}

func (c *connection) Adopt(ctx context.Context, node string, limit int) ([]record.Ref, error) {
	return ask(ctx, c, func() ([]record.Ref, error) {
		return c.give(node, limit, func(owner string) bool {
			return owner != "" && owner != record.Backlog && c.heartbeats[owner].IsZero() && !c.heartbeats[node].IsZero()
		}), nil
	})
}

func (c *connection) TakeBacklog(ctx context.Context, node, _ string, limit int) ([]record.Ref, error) {
	return ask(ctx, c, func() ([]record.Ref, error) {
		return c.give(node, limit, func(owner string) bool { return owner == record.Backlog }), nil
	})
}

func (c *connection) Backlogs(ctx context.Context, _ int) (map[string]int, error) {
	return ask(ctx, c, func() (map[string]int, error) {
		counts := map[string]int{}
		for _, in := range c.instances {
			if in.Instance.Owner == record.Backlog {
				counts[in.Instance.Tenant]++
			}
		}
		return counts, nil
	})
}

func (c *connection) Owned(ctx context.Context, node string) ([]record.Ownership, error) {
	return ask(ctx, c, func() (owned []record.Ownership, _ error) {
		for _, in := range c.instances {
			if row := in.Instance; row.Owner == node {
				owned = append(owned, record.Ownership{Ref: row.Ref, Seq: row.Seq, Epoch: row.Epoch})
			}
		}
		return owned, nil
	})
}

// Work does some jobs late, and does one again if the note that it is done gets lost.
func (c *connection) Work(ctx context.Context, node string, work func(context.Context, record.Job) error) error {
	var working engine.Group
	defer working.Wait()
	for c.node.name != "" && engine.Pause(ctx, time.Second) {
		_ = c.tell(ctx, func() error {
			for _, job := range c.jobs {
				if job.node == "" && !job.At.After(time.Now()) {
					job.node = node
					working.Go(func() { c.do(ctx, job, work) })
				}
			}
			return nil
		})
	}
	return nil
}

func (c *connection) do(ctx context.Context, job *simulatedJob, work func(context.Context, record.Job) error) {
	var late time.Duration
	if s := c.node.sim; s.mishap(8) {
		late = s.upTo(10 * time.Second)
	}
	done := c.node.pass(ctx, late) == nil && work(ctx, job.Job) == nil && c.node.travel(ctx) == nil && !c.node.sim.mishap(8)
	if job.node = ""; done {
		c.jobs = slices.DeleteFunc(c.jobs, func(other *simulatedJob) bool { return other == job })
	}
}
