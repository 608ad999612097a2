package api

import (
	"context"
	"errors"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

func (h *Handler) addLeases() {
	registry.Handle(h.registry, client.RegisterRunner, registry.Runners, h.registerRunner)
	registry.Handle(h.registry, client.Heartbeat, registry.Runners, h.heartbeat)
	registry.Handle(h.registry, client.AuditSnapshot, registry.Runners, h.auditSnapshot)
	registry.Handle(h.registry, client.StopClaiming, registry.Runners, h.stopClaiming)
	registry.Handle(h.registry, client.ClaimLease, registry.Runners, h.claimLease)
	registry.Handle(h.registry, client.BeginLease, registry.Runners, h.beginLease)
	registry.Handle(h.registry, client.AppendLog, registry.Runners, h.appendLog)
	registry.Handle(h.registry, client.NoteLease, registry.Runners, h.noteLease)
	registry.Handle(h.registry, client.CompleteLease, registry.Runners, h.completeLease)
	registry.Handle(h.registry, client.FailLease, registry.Runners, h.failLease)
}

func (h *Handler) registerRunner(ctx context.Context, who identity.Principal, p client.RegisterRunnerParams) (client.RunnerStanding, error) {
	standing, err := h.config.Engine.RegisterRunner(ctx, who, p.Boot, p.Setup)
	return client.RunnerStanding(standing), err
}

func (h *Handler) heartbeat(ctx context.Context, who identity.Principal, p client.HeartbeatParams) (client.RunnerStanding, error) {
	r, err := h.config.Engine.RunnerIn(ctx, who, p.Session)
	if err != nil {
		return client.RunnerStanding{}, err
	}
	standing, err := h.config.Engine.Heartbeat(ctx, r, p.Hashes, p.Leases, p.Workspaces)
	return client.RunnerStanding(standing), err
}

func (h *Handler) auditSnapshot(ctx context.Context, who identity.Principal, p client.AuditSnapshotParams) (client.None, error) {
	r, err := h.config.Engine.RunnerIn(ctx, who, p.Session)
	if err == nil {
		_, err = h.config.Engine.AuditRunner(ctx, r, p.Setup)
	}
	return client.None{}, err
}

func (h *Handler) stopClaiming(ctx context.Context, who identity.Principal, p client.SessionParams) (client.None, error) {
	r, err := h.config.Engine.RunnerIn(ctx, who, p.Session)
	if err == nil {
		_, err = h.config.Engine.MoveRunner(ctx, who, r.Name, record.Stopping, "")
	}
	return client.None{}, err
}

func (h *Handler) claimLease(ctx context.Context, who identity.Principal, p client.ClaimLeaseParams) (client.Claimed, error) {
	wait, err := parseWait(p.Wait)
	if err != nil {
		return client.Claimed{}, err
	}
	leases, err := h.config.Engine.ClaimLease(ctx, who, p.Session, wait)
	return client.Claimed{Leases: leases}, err
}

// underLease calls do only if who holds the lease.
func (h *Handler) underLease(ctx context.Context, who identity.Principal, p client.LeaseParams, do func(engine.Held) error) error {
	r, err := h.config.Engine.RunnerIn(ctx, who, p.Session)
	if err != nil {
		return err
	}
	held, err := h.config.Engine.HeldBy(ctx, r, p.LeaseID)
	if err != nil {
		return err
	}
	return do(held)
}

func (h *Handler) beginLease(ctx context.Context, who identity.Principal, p client.LeaseParams) (client.None, error) {
	return client.None{}, h.underLease(ctx, who, p, func(held engine.Held) error { return h.config.Engine.BeginLease(ctx, held) })
}

func (h *Handler) appendLog(ctx context.Context, who identity.Principal, p client.AppendLogParams) (client.None, error) {
	return client.None{}, h.underLease(ctx, who, p.LeaseParams, func(held engine.Held) error {
		return h.config.Engine.AppendLog(ctx, held, record.LogChunk{Seq: p.Seq, Stream: p.Stream, Text: p.Text})
	})
}

func (h *Handler) noteLease(ctx context.Context, who identity.Principal, p client.NoteLeaseParams) (client.None, error) {
	data, isObject := p.Data.(map[string]any)
	if !isObject && p.Data != nil {
		return client.None{}, registry.Invalid("data", "must be an object")
	}
	return client.None{}, h.underLease(ctx, who, p.LeaseParams, func(held engine.Held) error {
		return h.config.Engine.NoteLease(ctx, held, p.Seq, p.Type, data)
	})
}

func (h *Handler) completeLease(ctx context.Context, who identity.Principal, p client.CompleteLeaseParams) (client.None, error) {
	return client.None{}, h.underLease(ctx, who, p.LeaseParams, func(held engine.Held) error {
		return h.config.Engine.ReportLease(ctx, held, engine.LeaseReport{Output: p.Output, Then: p.Then, Scheme: p.Scheme, Summary: p.Summary})
	})
}

func (h *Handler) failLease(ctx context.Context, who identity.Principal, p client.FailLeaseParams) (client.None, error) {
	var cause problem.Problem
	err := value.Into(p.Error, &cause)
	if err == nil && (cause.Type == "" || cause.Status == 0) {
		err = errors.New("needs a type and a status")
	}
	if err != nil {
		return client.None{}, registry.Invalid("error", err.Error())
	}
	return client.None{}, h.underLease(ctx, who, p.LeaseParams, func(held engine.Held) error {
		return h.config.Engine.ReportLease(ctx, held, engine.LeaseReport{Error: &cause, Summary: p.Summary})
	})
}
