package engine_test

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/record"
)

// simulatedDatabase keeps in memory what the store keeps in PostgreSQL, by the same rules.
type simulatedDatabase struct {
	mu          sync.Mutex
	definitions map[string]record.Definition
	instances   map[record.Ref]*simulatedInstance
	heartbeats  map[string]time.Time
	jobs        []*simulatedJob
}

type simulatedInstance struct {
	record.History
	payloads  map[record.Hash][]byte
	heldUntil time.Time
}

type simulatedJob struct {
	record.Job
	node string
}

// connection is one node's way to the database, with all that can go wrong on it. It has only the
// part of a store that generated workflows need.
type connection struct {
	engine.Store
	*simulatedDatabase
	// before takes the time of a request, and says whether it is lost. after does so for its reply.
	before, after func(context.Context) error
}

// ask runs one atomic request.
func ask[T any](ctx context.Context, c *connection, request func() (T, error)) (result T, err error) {
	if err := c.before(ctx); err != nil {
		return result, err
	}
	c.mu.Lock()
	answer, err := request()
	c.mu.Unlock()
	if lost := c.after(ctx); lost != nil {
		return result, lost
	}
	return answer, err
}

func (c *connection) tell(ctx context.Context, request func() error) error {
	_, err := ask(ctx, c, func() (bool, error) { return true, request() })
	return err
}

func (c *connection) PutDefinition(_ context.Context, d record.Definition) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.definitions[d.Version] = d
	return nil
}

func (c *connection) Definition(ctx context.Context, _, _, version string) (record.Definition, error) {
	return ask(ctx, c, func() (record.Definition, error) { return c.definitions[version], nil })
}

func (*connection) WebhookFilters(context.Context, string) ([]string, error) { return nil, nil }

// Listen gives no hints at all, which must only make things slower.
func (*connection) Listen(context.Context, string, func(record.Ref)) {}

func (c *connection) Append(ctx context.Context, a *record.Append) error {
	return c.tell(ctx, func() error {
		in := c.instances[a.Instance.Ref]
		switch {
		case a.Seq == 0 && in == nil && c.byKey(a.Instance.IdempotencyKey) == nil:
			in = &simulatedInstance{payloads: map[record.Hash][]byte{}}
			c.instances[a.Instance.Ref] = in
		case a.Seq == 0 || in.Instance.Seq != a.Seq || in.Instance.Epoch != a.Epoch || a.Yields && time.Now().Before(in.heldUntil):
			return record.ErrConflict
		}
		in.Instance, in.heldUntil = a.Instance, time.Time{}
		if a.Commit != nil {
			in.Commits = append(in.Commits, *a.Commit)
		}
		if a.Snapshot != nil {
			in.Snapshot = a.Snapshot
		}
		for _, p := range a.Payloads {
			in.payloads[p.Hash] = p.Body
		}
		for _, job := range a.Jobs {
			c.jobs = append(c.jobs, &simulatedJob{Job: job})
		}
		return nil
	})
}

func (db *simulatedDatabase) byKey(key string) *simulatedInstance {
	for _, in := range db.instances {
		if in.Instance.IdempotencyKey == key {
			return in
		}
	}
	return nil
}

func (c *connection) InstanceByKey(ctx context.Context, _, _, key string) (record.Instance, error) {
	return ask(ctx, c, func() (record.Instance, error) { return c.byKey(key).Instance, nil })
}

func about[T any](ctx context.Context, c *connection, ref record.Ref, read func(*simulatedInstance) T) (T, error) {
	return ask(ctx, c, func() (result T, err error) {
		if c.instances[ref] == nil {
			return result, record.ErrNotFound
		}
		return read(c.instances[ref]), nil
	})
}

func (c *connection) Hold(ctx context.Context, ref record.Ref) error {
	_, err := about(ctx, c, ref, func(in *simulatedInstance) bool { in.heldUntil = time.Now().Add(time.Second); return true })
	return err
}

func (c *connection) Instance(ctx context.Context, ref record.Ref) (record.Instance, error) {
	return about(ctx, c, ref, func(in *simulatedInstance) record.Instance { return in.Instance })
}

func (in *simulatedInstance) after(seq int64) []record.Commit {
	return slices.DeleteFunc(slices.Clone(in.Commits), func(c record.Commit) bool { return c.Last <= seq })
}

func (c *connection) History(ctx context.Context, ref record.Ref) (record.History, error) {
	return about(ctx, c, ref, func(in *simulatedInstance) record.History {
		if in.Snapshot == nil {
			return in.History
		}
		return record.History{Instance: in.Instance, Snapshot: in.Snapshot, Commits: in.after(in.Snapshot.Seq)}
	})
}

func (c *connection) Commits(ctx context.Context, ref record.Ref, after int64, limit int) ([]record.Commit, error) {
	return about(ctx, c, ref, func(in *simulatedInstance) []record.Commit {
		later := in.after(after)
		return later[:min(limit, len(later))]
	})
}

func (c *connection) Payloads(ctx context.Context, ref record.Ref, hashes []record.Hash) ([]record.Payload, error) {
	return about(ctx, c, ref, func(in *simulatedInstance) (found []record.Payload) {
		for _, hash := range hashes {
			if body, ok := in.payloads[hash]; ok {
				found = append(found, record.Payload{Hash: hash, Body: body})
			}
		}
		return found
	})
}

func (c *connection) Heartbeat(ctx context.Context, node string) error {
	return c.tell(ctx, func() error { c.heartbeats[node] = time.Now(); return nil })
}

func (db *simulatedDatabase) remove(node string) {
	delete(db.heartbeats, node)
	for _, job := range db.jobs {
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
		for node, heard := range maps.Clone(c.heartbeats) {
			if time.Since(heard) > silence {
				dead = append(dead, node)
				c.remove(node)
			}
		}
		return dead, nil
	})
}

func (c *connection) Adopt(ctx context.Context, node string, limit int) ([]record.Ref, error) {
	return ask(ctx, c, func() (adopted []record.Ref, _ error) {
		for ref, in := range c.instances {
			if row := &in.Instance; row.Owner != "" && c.heartbeats[row.Owner].IsZero() && !c.heartbeats[node].IsZero() && len(adopted) < limit {
				row.Owner, row.Epoch, adopted = node, row.Epoch+1, append(adopted, ref)
			}
		}
		return adopted, nil
	})
}

func (c *connection) Owned(ctx context.Context, node string) ([]record.Ownership, error) {
	return ask(ctx, c, func() (owned []record.Ownership, _ error) {
		for ref, in := range c.instances {
			if in.Instance.Owner == node {
				owned = append(owned, record.Ownership{Ref: ref, Seq: in.Instance.Seq, Epoch: in.Instance.Epoch})
			}
		}
		return owned, nil
	})
}

func (c *connection) Backlogs(context.Context, int) (map[string]int, error) { return nil, nil }
func (c *connection) Seqs(context.Context, []record.Ref) (map[record.Ref]int64, error) {
	return nil, nil
}

// Work does a job again if the note that it is done gets lost.
func (c *connection) Work(ctx context.Context, node string, work func(context.Context, record.Job) error) error {
	var working sync.WaitGroup
	defer working.Wait()
	for sleep(ctx, time.Second) == nil {
		_ = c.tell(ctx, func() error {
			for _, job := range c.jobs {
				if job.node == "" && !job.At.After(time.Now()) {
					job.node = node
					working.Go(func() { c.finish(ctx, job, work(ctx, job.Job)) })
				}
			}
			return nil
		})
	}
	return nil
}

func (c *connection) finish(ctx context.Context, job *simulatedJob, err error) {
	done := err == nil && c.before(ctx) == nil
	c.mu.Lock()
	defer c.mu.Unlock()
	if job.node = ""; done {
		c.jobs = slices.DeleteFunc(c.jobs, func(other *simulatedJob) bool { return other == job })
	}
}

func sleep(ctx context.Context, length time.Duration) error {
	select {
	case <-time.After(length):
	case <-ctx.Done():
	}
	return ctx.Err()
}
