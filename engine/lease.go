package engine

import (
	"context"
	"errors"
	"time"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// Held is a lease that a runner held a moment ago. The machine has the last word on what is done under it.
type Held struct {
	row record.RunnerTask
}

func holderOf(row record.RunnerTask) machine.Holder {
	return machine.Holder{Runner: row.Runner, Lease: lease.ID{Instance: row.ID, Execution: row.Execution, Attempt: row.Attempt}}
}

// HeldBy returns the lease with that id, if the runner holds it.
func (e *Engine) HeldBy(ctx context.Context, r Runner, leaseID string) (Held, error) {
	id, err := lease.ParseID(leaseID)
	if err != nil {
		return Held{}, err
	}
	row, _, err := e.store.RunnerTask(ctx, record.Ref{Tenant: r.Tenant, ID: id.Instance}, id.Execution)
	if errors.Is(err, record.ErrNotFound) || err == nil && (row.Runner != r.Name || row.Attempt != id.Attempt || r.State == record.Quarantined) {
		return Held{}, lease.Stale(id)
	}
	return Held{row}, err
}

// BeginLease records that the runner is about to do the work.
func (e *Engine) BeginLease(ctx context.Context, h Held) error {
	return e.notify(ctx, h.row.Ref, machine.Begin{Holder: holderOf(h.row)})
}

// NoteLease adds an event of the task type's own. seq counts a lease's notes from 1.
func (e *Engine) NoteLease(ctx context.Context, h Held, seq int, eventType string, data map[string]any) error {
	return e.notify(ctx, h.row.Ref, machine.LeaseNote{Holder: holderOf(h.row), Seq: seq, Type: eventType, Data: data})
}

// LeaseReport is how a leased task ended: with Error, or else as a tasks.Result.
type LeaseReport struct {
	Output       any
	Then, Scheme string
	Error        *problem.Problem
	Summary      lease.Summary
}

// ReportLease ends a lease with its outcome. The artifacts that go into history are those that the server has measured.
func (e *Engine) ReportLease(ctx context.Context, h Held, r LeaseReport) error {
	stored, err := e.store.Artifacts(ctx, h.row.Ref, h.row.Execution)
	if err != nil {
		return err
	}
	report := machine.Report{
		Holder: holderOf(h.row), Summary: r.Summary,
		Outcome: machine.Outcome{Output: r.Output, Error: r.Error, Then: dsl.Then(r.Then), Bare: r.Then != "", Scheme: r.Scheme},
	}
	for _, a := range stored {
		if a.Attempt == h.row.Attempt {
			report.Artifacts = append(report.Artifacts, lease.Artifact{ID: a.ID.String(), Name: a.Name, Size: a.Size, SHA256: a.SHA256})
		}
	}
	return e.notify(ctx, h.row.Ref, report)
}

// expire takes a lease away if its runner has stopped renewing it, and otherwise looks again later.
func (e *Engine) expire(ctx context.Context, job record.Job) error {
	row, left, err := e.store.RunnerTask(ctx, job.Ref, job.Execution)
	if errors.Is(err, record.ErrNotFound) || err == nil && (row.Runner == "" || int64(row.Attempt) != job.Serial) {
		return nil
	} else if err != nil {
		return err
	}
	// No runner could renew while the service was down, so it gets a whole lease's time from its return.
	if left = max(left, time.Duration(row.Seconds)*time.Second-e.pulse.unbroken()); left > 0 {
		job.At = time.Now().Add(left)
		return e.store.Postpone(ctx, job)
	}
	return e.notify(ctx, job.Ref, machine.Lose{Holder: holderOf(row), Reason: "fell silent"})
}

func (e *Engine) revokeLeases(ctx context.Context, tenant, runner, reason string) error {
	rows, err := e.store.Leases(ctx, tenant, runner)
	for _, row := range rows {
		// An instance that cannot be loaded must not lock its runner out.
		if lost := e.notify(ctx, row.Ref, machine.Lose{Holder: holderOf(row), Reason: reason}); problem.As(lost) == nil {
			err = errors.Join(err, lost)
		}
	}
	return err
}
