package store

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"time"

	"github.com/riverqueue/river"

	"github.com/light-workflow/light-workflow/internal/metrics"
	"github.com/light-workflow/light-workflow/internal/record"
)

const (
	busyPause  = 100 * time.Millisecond
	firstRetry = 100 * time.Millisecond
	// lastRetry is below the interval of River's scheduler, so that a retry does not have to pass through it.
	lastRetry = 4 * time.Second
	// countedTries is where River stops counting a job's failures, well short of where it would discard the job.
	countedTries = 7
)

// engineWorker hands jobs to the engine, and sees that none is ever given up.
type engineWorker struct {
	river.WorkerDefaults[engineJob]
	work   func(context.Context, record.Job) error
	logger *slog.Logger
}

func (w *engineWorker) Work(ctx context.Context, job *river.Job[engineJob]) error {
	metrics.JobLateness.Observe(max(time.Since(job.ScheduledAt), 0).Seconds())
	err := w.try(ctx, job.Args.record())
	metrics.Jobs.WithLabelValues(string(job.Args.Purpose), metrics.Outcome(err == nil)).Inc()
	switch {
	case err == nil:
		return nil
	case errors.Is(err, record.ErrBusy):
		// Keeping the slot a moment stops a full node from churning through the whole backlog.
		pause(ctx, busyPause)
		return river.JobSnooze(0)
	case errors.Is(ctx.Err(), context.Canceled):
		return river.JobSnooze(0)
	}
	w.logger.WarnContext(context.WithoutCancel(ctx), "a job failed and will be tried again",
		"kind", job.Args.Purpose, "tenant", job.Args.Tenant, "instance", job.Args.Instance, "error", err)
	if job.Attempt >= countedTries {
		return river.JobSnooze(lastRetry)
	}
	// River stores this text in the clear, and the engine's own error may be about a sealed instance.
	return errors.New("failed: see the log of the node")
}

func (w *engineWorker) NextRetry(job *river.Job[engineJob]) time.Time {
	return time.Now().Add(min(firstRetry<<min(max(job.Attempt-1, 0), countedTries), lastRetry))
}

// try turns a panic into an error, since River would count it towards discarding the job.
func (w *engineWorker) try(ctx context.Context, job record.Job) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	return w.work(ctx, job)
}
