package engine_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/record"
)

// latestMessage is how long an append can be on its way after its sender has given up on it.
const latestMessage = 8 * time.Second

// simulatedDatabase keeps in memory what the store keeps in PostgreSQL, by the same rules.
type simulatedDatabase struct {
	definitions map[string]record.Definition
	instances   []*simulatedInstance
	heartbeats  map[string]time.Time
	jobs        []*simulatedJob
	listeners   []listener
	// commits counts those that have been sent.
	commits int
}

type simulatedInstance struct {
	record.History
	payloads  map[record.Hash][]byte
	tasks     map[int64]record.Task
	heldUntil time.Time
}

func newSimulatedDatabase() *simulatedDatabase {
	return &simulatedDatabase{definitions: map[string]record.Definition{}, heartbeats: map[string]time.Time{}}
}

func (db *simulatedDatabase) find(matches func(record.Instance) bool) *simulatedInstance {
	for _, in := range db.instances {
		if matches(in.Instance) {
			return in
		}
	}
	return nil
}

func (db *simulatedDatabase) all() (copies []simulatedInstance) {
	for _, in := range db.instances {
		copies = append(copies, *in)
	}
	return copies
}

func (db *simulatedDatabase) tasksOf(ref record.Ref) (refs []record.TaskRef) {
	for _, in := range db.all() {
		for _, execution := range slices.Sorted(maps.Keys(in.tasks)) {
			if in.Instance.Ref == ref {
				refs = append(refs, record.TaskRef{Ref: ref, Execution: execution})
			}
		}
	}
	return refs
}

// connection is one node's way to the database. It has only the part of a store that these workflows need.
type connection struct {
	engine.Store
	*simulatedDatabase
	node *simulatedNode
}

// ask runs one atomic request. It or its reply may be lost.
func ask[T any](ctx context.Context, c *connection, request func() (T, error)) (result T, err error) {
	if err := c.node.travel(ctx); err != nil {
		return result, err
	}
	answer, err := request()
	if lost := c.node.travel(ctx); lost != nil {
		return result, lost
	}
	return answer, err
}

func (c *connection) tell(ctx context.Context, request func() error) error {
	_, err := ask(ctx, c, func() (bool, error) { return true, request() })
	return err
}

func about[T any](ctx context.Context, c *connection, ref record.Ref, read func(*simulatedInstance) T) (T, error) {
	return ask(ctx, c, func() (result T, err error) {
		in := c.find(func(row record.Instance) bool { return row.Ref == ref })
		if in == nil {
			return result, record.ErrNotFound
		}
		return read(in), nil
	})
}

func (c *connection) PutDefinition(ctx context.Context, d record.Definition) error {
	return c.tell(ctx, func() error { c.definitions[d.Name+d.Version] = d; return nil })
}

func (c *connection) Definition(ctx context.Context, _, name, version string) (record.Definition, error) {
	return ask(ctx, c, func() (record.Definition, error) { return c.definitions[name+version], nil })
}

func (*connection) WebhookFilters(context.Context, string) ([]string, error) { return nil, nil }
func (*connection) Shapes(context.Context, string, string) ([]string, error) { return nil, nil }

func (c *connection) Append(ctx context.Context, sent *record.Append) error {
	a, s := *sent, c.node.sim
	if s.mishap(40) {
		s.background.Go(func() {
			s.dawdle(latestMessage)
			_ = c.write(a)
		})
		return errCut
	}
	return c.tell(ctx, func() error {
		if a.Commit != nil {
			if c.commits++; c.commits == s.crashAt {
				if c.node.crash(); s.crashBefore {
					return errCut
				}
			}
		}
		return c.write(a)
	})
}

func (c *connection) write(a record.Append) error {
	in := c.find(func(row record.Instance) bool {
		return row.Ref == a.Instance.Ref || a.Seq == 0 && row.IdempotencyKey != "" && row.IdempotencyKey == a.Instance.IdempotencyKey
	})
	switch {
	case a.Seq == 0 && in == nil:
		in = &simulatedInstance{payloads: map[record.Hash][]byte{}, tasks: map[int64]record.Task{}}
		c.instances = append(c.instances, in)
	case a.Seq == 0 || in == nil || in.Instance.Seq != a.Seq || in.Instance.Epoch != a.Epoch || a.Yields && time.Now().Before(in.heldUntil):
		return record.ErrConflict
	}
	in.Instance, in.heldUntil = a.Instance, time.Time{}
	var content string
	if a.Commit != nil {
		in.Commits = append(in.Commits, *a.Commit)
		content = fmt.Sprintf("%.4x", sha256.Sum256(a.Commit.Body))
	}
	c.node.sim.note("%s wrote %s: %s at event %d %s, owned by %.8q", c.node.name, a.Instance.ID, a.Instance.Status, a.Instance.Seq, content, a.Instance.Owner)
	if a.Snapshot != nil || a.Rebuild != nil {
		in.Snapshot = a.Snapshot
	}
	if a.Tell != "" {
		c.hint(a.Tell, a.Instance.Ref)
	}
	for _, p := range a.Payloads {
		in.payloads[p.Hash] = bytes.Clone(p.Body)
	}
	for _, task := range a.Tasks {
		in.tasks[task.Execution] = task
	}
	for _, job := range a.Jobs {
		c.jobs = append(c.jobs, &simulatedJob{Job: job})
	}
	return nil
}

func (c *connection) InstanceByKey(ctx context.Context, _, _, key string) (record.Instance, error) {
	return ask(ctx, c, func() (record.Instance, error) {
		if in := c.find(func(row record.Instance) bool { return row.IdempotencyKey == key }); in != nil {
			return in.Instance, nil
		}
		return record.Instance{}, record.ErrNotFound
	})
}

func (c *connection) Hold(ctx context.Context, ref record.Ref) error {
	_, err := about(ctx, c, ref, func(in *simulatedInstance) bool { in.heldUntil = time.Now().Add(time.Second); return true })
	return err
}

func (c *connection) Instance(ctx context.Context, ref record.Ref) (record.Instance, error) {
	return about(ctx, c, ref, func(in *simulatedInstance) record.Instance { return in.Instance })
}

func (c *connection) Task(ctx context.Context, ref record.TaskRef) (record.Task, error) {
	return about(ctx, c, ref.Ref, func(in *simulatedInstance) record.Task { return in.tasks[ref.Execution] })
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

// Seqs is for readers that wait, and the clients here do not.
func (*connection) Seqs(context.Context, []record.Ref) (map[record.Ref]int64, error) { return nil, nil }
