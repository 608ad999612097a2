package api

import (
	"context"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/record"
)

func (h *Handler) addRunners() {
	registry.Handle(h.registry, client.ApplyRunnerPolicy, registry.Admins, h.applyRunnerPolicy)
	registry.Handle(h.registry, client.GetRunnerPolicy, registry.AuthorsOrOperators, h.getRunnerPolicy)
	registry.Handle(h.registry, client.ListRunners, registry.Operators, h.listRunners)
	registry.Handle(h.registry, client.DrainRunner, registry.Operators, h.moveRunner(record.Draining))
	registry.Handle(h.registry, client.QuarantineRunner, registry.Operators, h.moveRunner(record.Quarantined))
	registry.Handle(h.registry, client.ReleaseRunner, registry.Admins, h.moveRunner(record.Ready))
	h.addLeases()
	h.addOutput()
}

func (h *Handler) applyRunnerPolicy(ctx context.Context, who identity.Principal, p client.ApplyRunnerPolicyParams) (client.RunnerPolicy, error) {
	entry, err := h.config.Engine.ApplyRunnerPolicy(ctx, who, []byte(p.Policy))
	return showRunnerPolicy(entry), err
}

func (h *Handler) getRunnerPolicy(ctx context.Context, who identity.Principal, p client.GetRunnerPolicyParams) (client.RunnerPolicy, error) {
	entry, err := h.config.Store.Entry(ctx, who.Tenant, lease.PolicyKind, lease.PolicyName, p.Version)
	return showRunnerPolicy(entry), missing(err, "no such runner policy has been applied")
}

func (h *Handler) listRunners(ctx context.Context, who identity.Principal, p client.Paging) (client.Page[client.Runner], error) {
	page, err := h.config.Engine.Runners(ctx, who.Tenant, record.Paging(p))
	return pageOf(page, showRunner), err
}

func (h *Handler) moveRunner(to record.RunnerState) func(context.Context, identity.Principal, client.RunnerParams) (client.Runner, error) {
	return func(ctx context.Context, who identity.Principal, p client.RunnerParams) (client.Runner, error) {
		r, err := h.config.Engine.MoveRunner(ctx, who, p.Name, to, p.Reason)
		return showRunner(r), err
	}
}

func showRunnerPolicy(e record.Entry) client.RunnerPolicy {
	return client.RunnerPolicy{Version: e.Revision, Digest: e.Digest, Policy: string(e.Source), PublishedBy: e.Author, PublishedAt: e.CreatedAt.UTC()}
}

func showRunner(r engine.Runner) client.Runner {
	return client.Runner{Name: r.Name, State: string(r.State), Reason: r.Reason, Online: r.Online, Leases: r.Leases, SeenAt: r.SeenAt.UTC(), Setup: r.Setup}
}
