package store

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/internal/record"
)

// listening returns a node's hints, once it has connected.
func listening(t *testing.T, s *Store, node string) <-chan record.Ref {
	hints := make(chan record.Ref, 100)
	var listener sync.WaitGroup
	listener.Go(func() { s.Listen(t.Context(), node, func(ref record.Ref) { hints <- ref }) })
	t.Cleanup(listener.Wait)
	equal(t, receive(t, hints), record.Ref{})
	return hints
}

func TestHintsReachOnlyTheNodeTold(t *testing.T) {
	s := fresh(t)
	hints := listening(t, s, "b")
	other, loser, told := creation(), following(creation()), creation()
	other.Tell, loser.Tell, told.Tell = "c", "b", "b"
	equal(t, together(t, s, other, loser, told), []error{nil, record.ErrConflict, nil})
	equal(t, receive(t, hints), told.Instance.Ref)
	ok(t, s.Leave(t.Context(), "a"))
	equal(t, receive(t, hints), record.Ref{})
}

func TestAdoption(t *testing.T) {
	s, ctx := fresh(t), t.Context()
	for _, node := range []string{"a", "b", "c"} {
		ok(t, s.Heartbeat(ctx, node))
	}
	unowned := creation()
	unowned.Instance.Owner = ""
	written(t, s, unowned)
	const count = 40
	var last *record.Append
	for range count {
		last = written(t, s, creation())
	}
	equal(t, len(must(s.Evict(ctx, time.Hour))), 0)
	equal(t, len(must(s.Adopt(ctx, "b", 9))), 0)

	execute(t, s, `UPDATE nodes SET seen_at = now() - interval '2 hours' WHERE id = 'a'`)
	equal(t, must(s.Evict(ctx, time.Hour)), []string{"a"})
	equal(t, len(must(s.Adopt(ctx, "a", 9))), 0)
	equal(t, len(must(s.Adopt(ctx, "b", 3))), 3)
	var adopters sync.WaitGroup
	for _, node := range []string{"b", "c", "b", "c"} {
		adopters.Go(func() {
			for adopted := 1; adopted > 0; {
				adopted = len(must(s.Adopt(ctx, node, 2)))
			}
		})
	}
	adopters.Wait()
	owned := append(must(s.Owned(ctx, "b")), must(s.Owned(ctx, "c"))...)
	equal(t, len(owned), count)
	for _, o := range owned {
		equal(t, o, record.Ownership{Ref: record.Ref{Tenant: ann.Tenant, ID: o.ID}, Seq: 2, Epoch: 2})
	}
	is(t, s.Append(ctx, following(last)), record.ErrConflict)
}

func TestJobsAndLeadershipOfANodeThatIsGone(t *testing.T) {
	for name, remove := range map[string]func(context.Context, *Store) error{
		"evicted": func(ctx context.Context, s *Store) error { return errOf(s.Evict(ctx, 0)) },
		"left":    func(ctx context.Context, s *Store) error { return s.Leave(ctx, "a") },
	} {
		t.Run(name, func(t *testing.T) {
			s := fresh(t)
			ok(t, s.Heartbeat(t.Context(), "a"))
			job := written(t, s, waking(time.Time{})).Jobs[0]
			execute(t, s, `
				UPDATE river_job SET state = 'running', attempt = 1, attempted_at = now(), attempted_by = '{a}';
				INSERT INTO river_leader (elected_at, expires_at, leader_id) VALUES (now(), now() + interval '1 hour', 'a')`)
			jobs := make(chan record.Job, 1)
			working(t, s, "b", into(jobs))
			await(t, s, `count(*) > 0 FROM river_queue`)
			ok(t, remove(t.Context(), s))
			equal(t, receive(t, jobs), job)
			await(t, s, `count(*) = 1 FROM river_leader WHERE leader_id = 'b'`)
		})
	}
}
