package store

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/record"
)

func pend(a *record.Append) *pending { return &pending{Append: *a, outcome: make(chan error, 1)} }

// together commits the appends as one batch, which the committer does only when they happen to meet.
func together(t *testing.T, s *Store, appends ...*record.Append) []error {
	batch := column(appends, pend)
	_ = s.commit(t.Context(), batch)
	return column(batch, func(p *pending) error { return <-p.outcome })
}

// locking holds an instance's row until the transaction ends.
func locking(t *testing.T, s *Store, ref record.Ref) pgx.Tx {
	tx := must(s.pool.Begin(t.Context()))
	t.Cleanup(func() { _ = tx.Rollback(context.Background()) })
	ok(t, errOf(tx.Exec(t.Context(), `SELECT FROM instances WHERE id = $1 FOR UPDATE`, ref.ID)))
	return tx
}

const blocked = `pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`

func TestRacingAppendsHaveOneWinner(t *testing.T) {
	a := fresh(t)
	nodes := []*Store{a, peer(t, a)}
	race := func(next func() *record.Append) {
		outcomes := make(chan error)
		for i := range 6 {
			go func() { outcomes <- nodes[i%2].Append(t.Context(), next()) }()
		}
		counts := map[error]int{}
		for range 6 {
			counts[<-outcomes]++
		}
		if counts[nil] != 1 || counts[record.ErrConflict] != 5 {
			t.Errorf("outcomes: %v", counts)
		}
	}
	const count = 20
	var races sync.WaitGroup
	for i := range count {
		first := written(t, a, creation())
		races.Go(func() { race(func() *record.Append { return following(first) }) })
		races.Go(func() {
			race(func() *record.Append {
				keyed := waking(time.Time{})
				keyed.Instance.IdempotencyKey = fmt.Sprint(i)
				return keyed
			})
		})
	}
	races.Wait()
	equal(t, query[int](t, a, `SELECT count(*) FROM commits UNION ALL SELECT count(*) FROM river_job
		UNION ALL SELECT count(*) FROM instances i JOIN commits c ON c.instance_id = id AND last_seq = seq AND c.mac = i.mac`),
		[]int{3 * count, count, 2 * count})
}

func TestLoserWritesNothing(t *testing.T) {
	s := fresh(t)
	staleSeq, staleEpoch := following(written(t, s, creation())), following(written(t, s, creation()))
	staleSeq.Seq--
	staleEpoch.Epoch--
	takenID := written(t, s, creation())
	losers := []*record.Append{staleSeq, staleEpoch, takenID, following(creation())}
	for _, a := range losers {
		a.Jobs, a.Snapshot, a.Payloads = waking(time.Time{}).Jobs, &record.Snapshot{Body: []byte("s")}, []record.Payload{{Body: []byte("p")}}
	}
	conflict := record.ErrConflict
	equal(t, together(t, s, append(losers, waking(time.Time{}))...), []error{conflict, conflict, conflict, conflict, nil})
	equal(t, query[int](t, s, `SELECT count(*) FROM commits UNION ALL SELECT count(*) FROM river_job
		UNION ALL SELECT count(*) FROM snapshots UNION ALL SELECT count(*) FROM payloads`), []int{4, 1, 0, 0})
}

func TestBadAppendFailsAlone(t *testing.T) {
	s := fresh(t)
	var long strings.Builder
	for range 400 {
		long.WriteString(rand.Text())
	}
	for name, spoil := range map[string]func(*record.Append){
		"U+0000":        func(a *record.Append) { a.Instance.CorrelationID = "\x00" },
		"invalid UTF-8": func(a *record.Append) { a.Instance.StartedBy = "\xff" },
		"long key":      func(a *record.Append) { a.Instance.IdempotencyKey = long.String() },
		"no body":       func(a *record.Append) { a.Commit.Body = nil },
		"bad job":       func(a *record.Append) { a.Jobs = []record.Job{{Kind: "\x00"}} },
		"long hint":     func(a *record.Append) { a.Tell = long.String() },
	} {
		t.Log(name)
		bad := creation()
		spoil(bad)
		outcomes := together(t, s, creation(), bad, waking(time.Time{}))
		ok(t, errors.Join(outcomes[0], outcomes[2]))
		is(t, outcomes[1], record.ErrRejected)
		is(t, errOf(s.Instance(t.Context(), bad.Instance.Ref)), record.ErrNotFound)
	}
}

func TestPassingTroubleIsNotARejection(t *testing.T) {
	s := disposable(t)
	execute(t, s, `
		CREATE FUNCTION trouble() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
			IF NEW.name = 'deadlock' THEN RAISE deadlock_detected; END IF;
			IF NEW.name = 'hang up' THEN PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(60); END IF;
			RETURN NEW;
		END $$;
		CREATE TRIGGER trouble BEFORE INSERT ON instances FOR EACH ROW EXECUTE FUNCTION trouble()`)
	unsure := func(err error) bool {
		return err != nil && !errors.Is(err, record.ErrRejected) && !errors.Is(err, record.ErrConflict)
	}
	// After a lost connection the batch may have been written, so not even the good append is tried again.
	for name, want := range map[string][]bool{"deadlock": {false, true}, "hang up": {true, true}} {
		bad := creation()
		bad.Instance.Name = name
		equal(t, column(together(t, s, creation(), bad), unsure), want)
	}
	written(t, s, creation())
}

func TestCallerWhoGivesUpCancelsNoBatch(t *testing.T) {
	s := fresh(t)
	a := following(written(t, s, creation()))
	lock := locking(t, s, a.Instance.Ref)
	ctx, cancel := context.WithCancel(t.Context())
	outcome := make(chan error)
	go func() { outcome <- s.Append(ctx, a) }()
	await(t, s, `count(*) > 0 FROM `+blocked)
	cancel()
	is(t, receive(t, outcome), context.Canceled)
	ok(t, lock.Rollback(t.Context()))
	written(t, s, following(a))
}

func TestHold(t *testing.T) {
	s := fresh(t)
	first := written(t, s, creation())
	yielding := following(first)
	yielding.Yields = true
	ok(t, s.Hold(t.Context(), first.Instance.Ref))
	// The second is stretched, so that a slow machine cannot outlast it.
	execute(t, s, `UPDATE instances SET held_until = held_until + interval '1 hour'`)
	is(t, s.Append(t.Context(), yielding), record.ErrConflict)

	yielding = following(written(t, s, following(first)))
	yielding.Yields = true
	yielding = following(written(t, s, yielding))
	yielding.Yields = true
	ok(t, s.Hold(t.Context(), first.Instance.Ref))
	execute(t, s, `UPDATE instances SET held_until = held_until - interval '1 second'`)
	written(t, s, yielding)
}

func TestQueriesCannotStarveCommitsOrHeartbeats(t *testing.T) {
	s := fresh(t)
	for range s.pool.Config().MaxConns {
		defer must(s.pool.Acquire(t.Context())).Release()
	}
	written(t, s, waking(time.Time{}))
	ok(t, s.Heartbeat(t.Context(), "b"))
	equal(t, len(must(s.Adopt(t.Context(), "b", 9))), 1)
}

func TestNextBatch(t *testing.T) {
	t.Parallel()
	first, small, large, abandoned := pend(creation()), pend(creation()), pend(creation()), pend(creation())
	second, afterLarge := pend(following(&first.Append)), pend(following(&large.Append))
	large.Payloads = []record.Payload{{Body: make([]byte, maxBatchBytes+1)}}
	gone := make(chan struct{})
	close(gone)
	abandoned.abandoned = gone

	waiting := []*pending{first, abandoned, large, second, afterLarge, small}
	for _, want := range [][]*pending{{first, small}, {large}, {second, afterLarge}} {
		var batch []*pending
		batch, waiting = nextBatch(waiting)
		equal(t, batch, want)
	}
	equal(t, len(waiting), 0)
}
