package store

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"github.com/light-workflow/light-workflow/internal/record"
)

const (
	engineWorkers = 256
	otherWorkers  = 32
	fetchCooldown = 2 * time.Millisecond
	fetchPoll     = time.Second
	// pooledFetchPoll is shorter because no notification comes through a pooler.
	pooledFetchPoll = 100 * time.Millisecond
	jobTimeout      = time.Minute
	jobRetention    = 10 * time.Second
	// strayAfter is how long a job may be marked as this node's without running here.
	strayAfter = 5 * time.Second
	// stopPatience is how long River gets to record its last results, which it cannot while the database is down.
	stopPatience = time.Second
)

// addWorker has Work do River jobs of another kind, which enqueue inserts. They run on River's default
// queue, with its retries unless their InsertOpts say otherwise. It must be called before Work.
func addWorker[T river.JobArgs](s *Store, worker river.Worker[T]) {
	s.workers = append(s.workers, func(workers *river.Workers) { river.AddWorker(workers, worker) })
}

// Work does jobs until ctx ends, and returns once none is under way. A job whose work fails is done
// again later.
func (s *Store) Work(ctx context.Context, node string, work func(context.Context, record.Job) error) error {
	active := &activeJobs{ids: map[int64]int{}}
	client, err := s.newRiver(s.workConfig(node, &engineWorker{work: work, logger: s.quiet}, active))
	if err != nil {
		return err
	}
	for err := client.Start(ctx); err != nil; err = client.Start(ctx) {
		s.quiet.WarnContext(ctx, "cannot start working on jobs", "error", err)
		if !pause(ctx, reconnectPause) {
			return nil
		}
	}
	s.watchStrays(ctx, node, active)
	for {
		select {
		case <-client.Stopped():
			return nil
		case <-time.After(stopPatience):
			if len(active.list()) == 0 {
				return nil
			}
		}
	}
}

func (s *Store) workConfig(node string, worker *engineWorker, active *activeJobs) *river.Config {
	config := &river.Config{
		ID:                          node,
		Workers:                     river.NewWorkers(),
		Queues:                      map[string]river.QueueConfig{engineQueue: {MaxWorkers: engineWorkers}},
		Middleware:                  []rivertype.Middleware{river.WorkerMiddlewareFunc(active.track)},
		FetchOnlyKnownKinds:         true,
		FetchCooldown:               fetchCooldown,
		FetchPollInterval:           fetchPoll,
		JobTimeout:                  jobTimeout,
		RescueStuckJobsAfter:        2 * jobTimeout,
		CompletedJobRetentionPeriod: jobRetention,
	}
	if s.pooled {
		config.PollOnly, config.FetchPollInterval = true, pooledFetchPoll
	}
	river.AddWorker(config.Workers, worker)
	for _, add := range s.workers {
		add(config.Workers)
		config.Queues[river.QueueDefault] = river.QueueConfig{MaxWorkers: otherWorkers}
	}
	return config
}

// watchStrays also spares the jobs that were active a round ago, since River records results with a delay.
func (s *Store) watchStrays(ctx context.Context, node string, active *activeJobs) {
	var before []int64
	for pause(ctx, strayAfter) {
		now := active.list()
		if err := s.freeStrays(ctx, node, append(before, now...)); err != nil {
			s.quiet.WarnContext(ctx, "cannot look for stray jobs", "error", err)
		}
		before = now
	}
}

// freeStrays frees the jobs that are marked as this node's but do not run here. That happens when the
// reply to a fetch, or a job's result, is lost with a connection.
func (s *Store) freeStrays(ctx context.Context, node string, active []int64) error {
	_, err := all(ctx, s.background, pgx.RowTo[bool],
		releaseJobs+` AND id <> ALL(coalesce($2::bigint[], '{}')) AND attempted_at < now() - $3::interval RETURNING true`,
		[]string{node}, active, strayAfter)
	return err
}

// activeJobs counts the runs of each job that are under way on this node. A job that was freed while
// it ran can have two.
type activeJobs struct {
	mu  sync.Mutex
	ids map[int64]int
}

func (a *activeJobs) track(ctx context.Context, job *rivertype.JobRow, work func(context.Context) error) error {
	a.add(job.ID, 1)
	defer a.add(job.ID, -1)
	// Work may already have returned, so no job may start now.
	if ctx.Err() != nil {
		return river.JobSnooze(0)
	}
	return work(ctx)
}

func (a *activeJobs) add(id int64, runs int) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.ids[id] += runs; a.ids[id] == 0 {
		delete(a.ids, id)
	}
}

func (a *activeJobs) list() []int64 {
	a.mu.Lock()
	defer a.mu.Unlock()
	return slices.Collect(maps.Keys(a.ids))
}
