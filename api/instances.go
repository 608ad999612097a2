package api

import (
	"context"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

func (h *Handler) addInstances() {
	registry.Handle(h.registry, client.Start, registry.Members, h.start)
	registry.Handle(h.registry, client.GetInstance, registry.Members, h.getInstance)
	registry.Handle(h.registry, client.ListInstances, registry.Members, h.listInstances)
	registry.Handle(h.registry, client.VerifyInstance, registry.Members, h.verifyInstance)
	registry.Handle(h.registry, client.CancelInstance, registry.Members, h.control(h.config.Engine.Cancel))
	registry.Handle(h.registry, client.SuspendInstance, registry.Operators, h.control(h.config.Engine.Suspend))
	registry.Handle(h.registry, client.ResumeInstance, registry.Operators, h.control(h.config.Engine.Resume))
}

// visible returns the row of an instance that who may see. The engine checks nothing of the kind, so
// every handler that is given an instance's id begins here.
func (h *Handler) visible(ctx context.Context, who identity.Principal, instanceID string) (record.Instance, error) {
	id, err := uuid.Parse(instanceID)
	if err != nil {
		return record.Instance{}, problem.NotFound("there is no instance %q: an id is a UUID", instanceID)
	}
	row, err := h.config.Store.Instance(ctx, record.Ref{Tenant: who.Tenant, ID: id})
	if err != nil {
		return record.Instance{}, missing(err, "there is no instance %s", id)
	}
	if row.StartedBy != who.User && !who.May(identity.Operator) {
		return record.Instance{}, problem.Forbidden("instance %s is only for whoever started it, and for operators", id)
	}
	return row, nil
}

func (h *Handler) start(ctx context.Context, who identity.Principal, p client.StartParams) (client.Instance, error) {
	wait, err := parseWait(p.Wait)
	if err != nil {
		return client.Instance{}, err
	}
	instance, err := h.config.Engine.StartInstance(ctx, who, engine.StartRequest{
		Name: p.Name, Version: p.Version, Input: p.Input, Wait: wait, Headless: p.Headless, Answers: p.Answers,
		IdempotencyKey: p.IdempotencyKey, CorrelationID: p.CorrelationID, TraceParent: p.TraceParent,
	})
	return showInstance(instance), err
}

func (h *Handler) getInstance(ctx context.Context, who identity.Principal, p client.GetInstanceParams) (client.Instance, error) {
	wait, err := parseWait(p.Wait)
	if err != nil {
		return client.Instance{}, err
	}
	row, err := h.visible(ctx, who, p.InstanceID)
	if err != nil {
		return client.Instance{}, err
	}
	if p.At != 0 {
		instance, err := h.config.Engine.InstanceAt(ctx, row.Ref, p.At)
		return showInstance(instance), err
	}
	instance, err := h.config.Engine.Instance(ctx, row.Ref, wait)
	return showInstance(instance), err
}

func (h *Handler) listInstances(ctx context.Context, who identity.Principal, p client.ListInstancesParams) (client.Page[client.Instance], error) {
	filter := record.InstanceFilter{Name: p.Name, Status: record.Status(p.Status), CorrelationID: p.CorrelationID, StartedBy: p.StartedBy}
	if !who.May(identity.Operator) {
		if p.StartedBy != "" && p.StartedBy != who.User {
			return client.Page[client.Instance]{}, problem.Forbidden("only operators may list what others have started")
		}
		filter.StartedBy = who.User
	}
	page, err := h.config.Store.ListInstances(ctx, who.Tenant, filter, record.Paging(p.Paging))
	return pageOf(page, showRow), err
}

func (h *Handler) verifyInstance(ctx context.Context, who identity.Principal, p client.InstanceParams) (client.Verdict, error) {
	row, err := h.visible(ctx, who, p.InstanceID)
	if err != nil {
		return client.Verdict{}, err
	}
	verdict, err := h.config.Engine.Verify(ctx, row.Ref)
	return client.Verdict(verdict), err
}

// control makes a handler of one of the engine's commands.
func (h *Handler) control(
	command func(context.Context, identity.Principal, record.Ref) (engine.Instance, error),
) func(context.Context, identity.Principal, client.InstanceParams) (client.Instance, error) {
	return func(ctx context.Context, who identity.Principal, p client.InstanceParams) (client.Instance, error) {
		row, err := h.visible(ctx, who, p.InstanceID)
		if err != nil {
			return client.Instance{}, err
		}
		instance, err := command(ctx, who, row.Ref)
		return showInstance(instance), err
	}
}

func showRow(row record.Instance) client.Instance {
	return client.Instance{
		ID: row.ID.String(), Name: row.Name, Version: row.Version, Status: string(row.Status),
		StartedBy: row.StartedBy, StartedAt: row.StartedAt.UTC(), EndedAt: row.EndedAt.UTC(), CorrelationID: row.CorrelationID,
	}
}

func showInstance(instance engine.Instance) client.Instance {
	shown := showRow(instance.Row)
	shown.Input, shown.Context, shown.Output, shown.Error = instance.Input, instance.Context, instance.Output, instance.Error
	for _, wait := range instance.WaitingOn {
		wait.Until = wait.Until.UTC()
		shown.WaitingOn = append(shown.WaitingOn, client.Wait(wait))
	}
	return shown
}
