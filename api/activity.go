package api

import (
	"context"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/internal/identity"
)

const (
	mostTallied = 100_000
	oldestTasks = 6
)

func (h *Handler) addActivity() {
	registry.Handle(h.registry, client.GetActivity, registry.Operators, h.getActivity)
}

func (h *Handler) getActivity(ctx context.Context, who identity.Principal, _ client.None) (client.Activity, error) {
	activity := client.Activity{Since: time.Now().UTC().Truncate(time.Hour).Add(-23 * time.Hour)}
	tallies, err := h.config.Store.TallyInstances(ctx, who.Tenant, activity.Since, mostTallied)
	if err != nil {
		return activity, err
	}
	total := 0
	for _, t := range tallies {
		activity.Counts = append(activity.Counts, client.ActivityCount{Hour: t.Hour.UTC(), Name: t.Name, Status: string(t.Status), Count: t.Count})
		total += t.Count
	}
	activity.Partial = total == mostTallied

	oldest, err := h.config.Store.OldestTasks(ctx, who.Tenant, oldestTasks)
	for _, ref := range oldest {
		detail, err := h.config.Engine.Task(ctx, who, ref.TaskID())
		if err != nil {
			return activity, err
		}
		activity.OldestTasks = append(activity.OldestTasks, showTask(detail.Task))
	}
	return activity, err
}
