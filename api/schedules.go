package api

import (
	"context"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
)

func (h *Handler) addSchedules() {
	registry.Handle(h.registry, client.ListSchedules, registry.AuthorsOrOperators, h.listSchedules)
	registry.Handle(h.registry, client.PauseSchedule, registry.Operators, h.pauseSchedule)
	registry.Handle(h.registry, client.ResumeSchedule, registry.Operators, h.resumeSchedule)
	registry.Handle(h.registry, client.RunSchedule, registry.Operators, h.runSchedule)
}

func (h *Handler) listSchedules(ctx context.Context, who identity.Principal, p client.ListSchedulesParams) (client.Page[client.Schedule], error) {
	page, err := h.config.Engine.Schedules(ctx, who.Tenant, p.Name, record.Paging(p.Paging))
	return pageOf(page, func(s engine.Schedule) client.Schedule {
		// It may quote an event, which only those who can see the instance may read.
		if s.Row.Failure != "" && !who.May(identity.Operator) && who.User != s.Row.RunsAs.User {
			s.Row.Failure = "no instance was started: an operator can see why"
		}
		return showSchedule(s)
	}), err
}

func (h *Handler) pauseSchedule(ctx context.Context, who identity.Principal, p client.ScheduleParams) (client.Schedule, error) {
	schedule, err := h.config.Engine.PauseSchedule(ctx, who, p.Name)
	return showSchedule(schedule), err
}

func (h *Handler) resumeSchedule(ctx context.Context, who identity.Principal, p client.ScheduleParams) (client.Schedule, error) {
	schedule, err := h.config.Engine.ResumeSchedule(ctx, who, p.Name)
	return showSchedule(schedule), err
}

func (h *Handler) runSchedule(ctx context.Context, who identity.Principal, p client.ScheduleParams) (client.Instance, error) {
	started, err := h.config.Engine.RunSchedule(ctx, who, p.Name)
	return showInstance(started), err
}

func showSchedule(s engine.Schedule) client.Schedule {
	shown := client.Schedule{
		Name: s.Row.Name, Version: s.Row.Version, When: s.When, RunsAs: s.Row.RunsAs.User, Paused: s.Row.Paused,
		Next: s.Next, LastFiredAt: s.Row.LastAt.UTC(), Failure: s.Row.Failure,
	}
	if s.Row.Last != uuid.Nil {
		shown.LastInstanceID = s.Row.Last.String()
	}
	return shown
}
