package main

import (
	"context"
	"sync"
	"time"

	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/record"
)

// memory is as much of a store as one node needs for calls with small values. It forgets an
// instance at its end. Any other method panics, so the ceiling cannot skip work unnoticed.
type memory struct {
	engine.Store

	mu          sync.Mutex
	definitions map[string]record.Definition
	open        map[record.Ref]record.History
}

func (m *memory) PutDefinition(_ context.Context, d record.Definition) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.definitions[d.Name] = d
	return nil
}

func (m *memory) Definition(_ context.Context, _, name, _ string) (record.Definition, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.definitions[name], nil
}

func (m *memory) Append(_ context.Context, a *record.Append) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	ref := a.Instance.Ref
	history := m.open[ref]
	if history.Instance.Seq != a.Seq {
		return record.ErrConflict
	}
	if history.Instance = a.Instance; a.Commit != nil {
		history.Commits = append(history.Commits, *a.Commit)
	}
	if m.open[ref] = history; a.Instance.Status.Ended() {
		delete(m.open, ref)
	}
	return nil
}

func (m *memory) History(_ context.Context, ref record.Ref) (record.History, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	history, ok := m.open[ref]
	if !ok {
		return history, record.ErrNotFound
	}
	return history, nil
}

func (m *memory) Instance(ctx context.Context, ref record.Ref) (record.Instance, error) {
	history, err := m.History(ctx, ref)
	return history.Instance, err
}

func (m *memory) Owned(context.Context, string) (owned []record.Ownership, _ error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for ref, history := range m.open {
		owned = append(owned, record.Ownership{Ref: ref, Seq: history.Instance.Seq, Epoch: history.Instance.Epoch})
	}
	return owned, nil
}

// There is no other node, no webhook and no job.

func (*memory) WebhookFilters(context.Context, string) ([]string, error)         { return nil, nil }
func (*memory) Seqs(context.Context, []record.Ref) (map[record.Ref]int64, error) { return nil, nil }
func (*memory) Backlogs(context.Context, int) (map[string]int, error)            { return nil, nil }
func (*memory) Heartbeat(context.Context, string) error                          { return nil }
func (*memory) Evict(context.Context, time.Duration) ([]string, error)           { return nil, nil }
func (*memory) Leave(context.Context, string) error                              { return nil }
func (*memory) Adopt(context.Context, string, int) ([]record.Ref, error)         { return nil, nil }
func (*memory) Listen(ctx context.Context, _ string, _ func(record.Ref))         { <-ctx.Done() }

func (*memory) Work(ctx context.Context, _ string, _ func(context.Context, record.Job) error) error {
	<-ctx.Done()
	return nil
}
