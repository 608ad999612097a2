package engine

import (
	"context"
	"fmt"
	"net/http"

	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

func (e *Engine) doJobs() {
	for {
		if err := e.store.Work(e.serving, e.node, e.work); err != nil && !e.draining() {
			e.log.Error("could not start on jobs", "error", err)
		}
		if !pause(e.serving, longestPause) {
			return
		}
	}
}

// work does one job. Every kind must be harmless to do twice, or late.
func (e *Engine) work(ctx context.Context, job record.Job) (err error) {
	switch job.Kind {
	case record.Wake:
		err = e.wake(ctx, job.Ref)
	case record.Deliver:
		err = e.deliver(ctx, job.Tenant, job.Serial)
	case record.Report:
		err = e.report(ctx, job.Ref)
	case record.Abandon:
		err = e.abandon(ctx, job.Ref)
	case record.Fire:
		err = e.fire(ctx, job)
	case record.Admit:
		err = e.notify(ctx, job.Ref, machine.Admit{Ticket: job.Serial})
	case record.Approve:
		err = e.askApproval(ctx, job.Ref, job.Execution)
	case record.Reconsider:
		err = e.reconsider(ctx, job.Tenant, int(job.Serial))
	case record.Expire:
		err = e.expire(ctx, job)
	default:
		return fmt.Errorf("this release does not know jobs of the kind %q", job.Kind)
	}
	if problem.HasStatus(err, http.StatusNotFound) {
		return nil // the instance has been erased, or was never started
	}
	return err
}

func (e *Engine) wake(ctx context.Context, ref record.Ref) error {
	if e.draining() {
		return record.ErrBusy
	}
	_, err := e.ask(ctx, ref, &message{wakes: true, quiet: true})
	return err
}
