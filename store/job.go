package store

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivertype"

	"github.com/light-workflow/light-workflow/internal/record"
)

const (
	// engineQueue is apart from River's default queue, so that slow jobs of other kinds delay no timer.
	engineQueue = "engine"
	// nearJob is how soon a job must be due to bypass River's scheduler, which runs only every 5 s and
	// only on a leader. Far jobs must not, since every fetch would then read past them.
	nearJob = 20 * time.Second
)

// engineJob is a record.Job as River stores it.
type engineJob struct {
	Purpose   record.JobKind `json:"kind"`
	Tenant    string         `json:"tenant"`
	Instance  uuid.UUID      `json:"instance"`
	Execution int64          `json:"execution,omitempty"`
	Serial    int64          `json:"serial,omitempty"`
	// At is in Unix microseconds, since JSON times end with the year 9999.
	At int64 `json:"at,omitempty"`
}

func (engineJob) Kind() string { return "engine" }

func (j engineJob) record() record.Job {
	job := record.Job{Kind: j.Purpose, Ref: record.Ref{Tenant: j.Tenant, ID: j.Instance}, Execution: j.Execution, Serial: j.Serial}
	if j.At != 0 {
		job.At = time.UnixMicro(j.At).UTC()
	}
	return job
}

func (s *Store) insertJobs(ctx context.Context, tx pgx.Tx, won []*record.Append) error {
	var jobs []record.Job
	for _, a := range won {
		jobs = append(jobs, a.Jobs...)
	}
	return s.enqueueForEngine(ctx, tx, jobs)
}

func (s *Store) enqueueForEngine(ctx context.Context, tx pgx.Tx, jobs []record.Job) error {
	return s.enqueue(ctx, tx, column(jobs, func(job record.Job) river.InsertManyParams {
		args := engineJob{Purpose: job.Kind, Tenant: job.Tenant, Instance: job.ID, Execution: job.Execution, Serial: job.Serial}
		opts := &river.InsertOpts{Queue: engineQueue, MaxAttempts: math.MaxInt16}
		if !job.At.IsZero() {
			args.At = job.At.UnixMicro()
		}
		if job.At.After(time.Now()) {
			opts.ScheduledAt = job.At
		}
		return river.InsertManyParams{Args: args, InsertOpts: opts}
	})...)
}

// enqueue inserts River jobs of any kind, to run once tx has committed.
func (s *Store) enqueue(ctx context.Context, tx pgx.Tx, jobs ...river.InsertManyParams) error {
	inserted, err := s.jobs.InsertManyTx(ctx, tx, jobs)
	if err != nil {
		return err
	}
	// River leaves out a notification that closely follows another, and that job would wait for the next poll.
	var queues []string
	for _, result := range inserted {
		if job := result.Job; !job.ScheduledAt.After(job.CreatedAt) && !slices.Contains(queues, job.Queue) {
			queues = append(queues, job.Queue)
		}
	}
	return wakeQueues(ctx, tx, queues)
}

// wakeQueues sends the notification on which River's clients fetch.
func wakeQueues(ctx context.Context, tx pgx.Tx, queues []string) error {
	if len(queues) == 0 {
		return nil
	}
	_, err := tx.Exec(ctx, `
		SELECT pg_notify(current_schema() || '.river_insert', jsonb_build_object('queue', queue)::text)
		FROM unnest($1::text[]) queue`, queues)
	return err
}

// releaseJobs makes the running jobs of the nodes in $1 available again. The try does not count.
const releaseJobs = `
	UPDATE river_job SET state = 'available', attempt = greatest(attempt - 1, 0)
	WHERE state = 'running' AND attempted_by[cardinality(attempted_by)] = ANY($1)`

// freeJobs does at once for nodes that are gone what River would do only after a minute or more.
func freeJobs(ctx context.Context, tx pgx.Tx, nodes []string) error {
	queues, err := all(ctx, tx, pgx.RowTo[string], `WITH freed AS (`+releaseJobs+` RETURNING queue) SELECT DISTINCT queue FROM freed`, nodes)
	if err != nil {
		return err
	}
	_, err = tx.Exec(ctx, `
		WITH resigned AS (DELETE FROM river_leader WHERE leader_id = ANY($1) RETURNING leader_id)
		SELECT pg_notify(current_schema() || '.river_leadership', json_build_object('leader_id', leader_id, 'action', 'resigned')::text)
		FROM resigned`, nodes)
	if err != nil {
		return err
	}
	return wakeQueues(ctx, tx, queues)
}

func (s *Store) newRiver(config *river.Config) (*river.Client[pgx.Tx], error) {
	config.Logger = s.quiet
	config.Hooks = []rivertype.Hook{river.HookInsertBeginFunc(func(_ context.Context, job *rivertype.JobInsertParams) error {
		if job.State == rivertype.JobStateScheduled && time.Until(*job.ScheduledAt) < nearJob {
			job.State = rivertype.JobStateAvailable
		}
		return nil
	})}
	return river.NewClient(riverpgxv5.New(s.background), config)
}
