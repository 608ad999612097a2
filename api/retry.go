package api

import (
	"context"
	"net/http"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

func (h *Handler) addRetry() {
	registry.Handle(h.registry, client.RetryInstance, registry.Operators, h.retryInstance)
	registry.Handle(h.registry, client.RetryInstances, registry.Operators, h.retryInstances)
}

func (h *Handler) retryInstance(ctx context.Context, who identity.Principal, p client.RetryInstanceParams) (client.Instance, error) {
	row, err := h.visible(ctx, who, p.InstanceID)
	if err != nil {
		return client.Instance{}, err
	}
	instance, err := h.config.Engine.Retry(ctx, who, row.Ref, engine.RetryRequest{Input: p.Input, Version: p.Version})
	return showInstance(instance), err
}

// retryInstances goes on past an instance that is refused for itself. The cursor moves past those
// that fault again, so paging to the end retries each once.
func (h *Handler) retryInstances(ctx context.Context, who identity.Principal, p client.RetryInstancesParams) (done client.Page[client.Retried], err error) {
	filter := record.InstanceFilter{Name: p.Name, Status: record.Faulted, CorrelationID: p.CorrelationID, StartedBy: p.StartedBy}
	page, err := h.config.Store.ListInstances(ctx, who.Tenant, filter, record.Paging(p.Paging))
	if err != nil {
		return done, err
	}
	done.NextCursor = page.NextCursor
	for _, row := range page.Items {
		matches, err := h.faultedIn(ctx, row.Ref, p.Task)
		if matches {
			var instance engine.Instance
			if instance, err = h.config.Engine.Retry(ctx, who, row.Ref, engine.RetryRequest{Input: p.Input, Version: p.Version}); err == nil {
				row = instance.Row
			}
		}
		refusal := problem.As(err)
		if err != nil && (refusal == nil || refusal.Status >= http.StatusInternalServerError) {
			return done, err
		}
		if matches || refusal != nil {
			done.Items = append(done.Items, client.Retried{ID: row.ID.String(), Version: row.Version, Status: string(row.Status), Refusal: refusal})
		}
	}
	return done, nil
}

// faultedIn reports whether an instance's error came from a task of that name. Any fits the empty name.
func (h *Handler) faultedIn(ctx context.Context, ref record.Ref, task string) (bool, error) {
	if task == "" {
		return true, nil
	}
	instance, err := h.config.Engine.Instance(ctx, ref, 0)
	return err == nil && instance.Error != nil && machine.Event{Task: instance.Error.Instance}.Name() == task, err
}
