package store

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"

	"github.com/light-workflow/light-workflow/internal/record"
)

// working runs Work until the test ends or stop is called.
func working(t *testing.T, s *Store, node string, work func(context.Context, record.Job) error) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan error, 1)
	go func() { done <- s.Work(ctx, node, work) }()
	stop = sync.OnceFunc(func() {
		cancel()
		ok(t, receive(t, done))
	})
	t.Cleanup(stop)
	return stop
}

func into(jobs chan<- record.Job) func(context.Context, record.Job) error {
	return func(_ context.Context, job record.Job) error {
		jobs <- job
		return nil
	}
}

// waking is a new instance with a job for each of the times.
func waking(times ...time.Time) *record.Append {
	a := creation()
	for i, at := range times {
		a.Jobs = append(a.Jobs, record.Job{Kind: record.Wake, Ref: a.Instance.Ref, Execution: int64(i), At: at})
	}
	return a
}

func TestNearJobsBypassTheScheduler(t *testing.T) {
	s := fresh(t)
	now := time.Now()
	written(t, s, waking(time.Time{}, now.Add(-time.Hour), now.Add(15*time.Second), now.Add(time.Hour), now.AddDate(20_000, 0, 0)))
	equal(t, query[string](t, s, `SELECT state::text FROM river_job ORDER BY args->'execution' NULLS FIRST`),
		[]string{"available", "available", "available", "scheduled", "scheduled"})
}

func TestEachJobDueNowIsAnnounced(t *testing.T) {
	s := fresh(t)
	conn := must(pgx.Connect(t.Context(), urlOf(s)))
	defer conn.Close(t.Context())
	ok(t, errOf(conn.Exec(t.Context(), `LISTEN "public.river_insert"`)))
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	for range 20 {
		written(t, s, waking(time.Time{}))
		equal(t, must(conn.WaitForNotification(ctx)).Payload, `{"queue": "engine"}`)
	}
}

func TestJobsArriveWholeAndNotEarly(t *testing.T) {
	s := fresh(t)
	jobs := make(chan record.Job, 2)
	working(t, s, "a", into(jobs))
	at := time.Now().Add(300 * time.Millisecond).UTC().Truncate(time.Microsecond)
	a := written(t, s, waking(time.Time{}, at))
	got := make([]record.Job, 2)
	for range got {
		job := receive(t, jobs)
		if time.Now().Before(job.At) {
			t.Errorf("job %d came early", job.Execution)
		}
		got[job.Execution] = job
	}
	equal(t, got, a.Jobs)
}

func TestBurstDrains(t *testing.T) {
	s := fresh(t)
	const count = 4 * engineWorkers
	written(t, s, waking(make([]time.Time, count)...))
	jobs := make(chan record.Job, 2*count)
	working(t, s, "a", into(jobs))
	for seen := map[int64]bool{}; len(seen) < count; {
		seen[receive(t, jobs).Execution] = true
	}
}

func TestBusyDoesNotCountAndFailuresDo(t *testing.T) {
	s := fresh(t)
	written(t, s, waking(time.Time{}))
	var tries atomic.Int32
	working(t, s, "a", func(context.Context, record.Job) error {
		switch tries.Add(1) {
		case 1:
			return record.ErrBusy
		case 2:
			panic("hunter2")
		}
		return nil
	})
	await(t, s, `state = 'completed' FROM river_job`)
	equal(t, query[int](t, s, `SELECT attempt FROM river_job WHERE errors::text NOT LIKE '%hunter2%'`), []int{2})
}

func TestFailingJobIsNeverDiscarded(t *testing.T) {
	s := fresh(t)
	written(t, s, waking(time.Time{}))
	execute(t, s, `UPDATE river_job SET attempt = max_attempts - 1`)
	working(t, s, "a", func(context.Context, record.Job) error { return errors.New("no") })
	await(t, s, `attempted_at IS NOT NULL AND state <> 'running' FROM river_job`)
	equal(t, query[string](t, s, `SELECT state::text FROM river_job`), []string{"available"})
}

func TestWorkWaitsForItsJobsAndGivesThemBack(t *testing.T) {
	s := fresh(t)
	written(t, s, waking(time.Time{}))
	started := make(chan bool)
	var ended atomic.Bool
	stop := working(t, s, "a", func(ctx context.Context, _ record.Job) error {
		close(started)
		<-ctx.Done()
		ended.Store(true)
		return ctx.Err()
	})
	receive(t, started)
	stop()
	equal(t, ended.Load(), true)
	await(t, s, `state = 'available' AND attempt = 0 FROM river_job`)
}

func TestStrayJobsAreFreed(t *testing.T) {
	s := fresh(t)
	written(t, s, waking(make([]time.Time, 4)...))
	// 1 is a stray. 2 is under way, 3 has only just been fetched, and 4 is another node's.
	execute(t, s, `UPDATE river_job SET state = 'running', attempted_by = CASE id WHEN 4 THEN '{a,b}' ELSE '{b,a}' END::text[],
		attempted_at = now() + CASE id WHEN 3 THEN interval '1 hour' ELSE interval '-1 hour' END`)
	const freed = `SELECT id FROM river_job WHERE state = 'available' ORDER BY id`
	ok(t, s.freeStrays(t.Context(), "a", []int64{2}))
	equal(t, query[int](t, s, freed), []int{1})
	ok(t, s.freeStrays(t.Context(), "a", nil))
	equal(t, query[int](t, s, freed), []int{1, 2})
}

type greeting struct{ Text string }

func (greeting) Kind() string { return "greeting" }

func TestWorkersOfOtherKinds(t *testing.T) {
	s := fresh(t)
	heard := make(chan string, 1)
	addWorker(s, river.WorkFunc(func(_ context.Context, job *river.Job[greeting]) error {
		heard <- job.Args.Text
		return nil
	}))
	ok(t, transact(t.Context(), s.pool, func(ctx context.Context, tx pgx.Tx) error {
		return s.enqueue(ctx, tx, river.InsertManyParams{Args: greeting{"hello"}})
	}))
	working(t, s, "a", into(nil))
	equal(t, receive(t, heard), "hello")
}
