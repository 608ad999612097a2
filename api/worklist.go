package api

import (
	"context"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
)

// addWorklist lets every member in, since the engine knows to whom each task is offered.
func (h *Handler) addWorklist() {
	registry.Handle(h.registry, client.ListTasks, registry.Members, h.listTasks)
	registry.Handle(h.registry, client.GetTask, registry.Members, onTask(h.config.Engine.Task))
	registry.Handle(h.registry, client.ClaimTask, registry.Members, onTask(h.config.Engine.ClaimTask))
	registry.Handle(h.registry, client.ReleaseTask, registry.Members, onTask(h.config.Engine.ReleaseTask))
	registry.Handle(h.registry, client.DelegateTask, registry.Members, h.delegateTask)
	registry.Handle(h.registry, client.CommentTask, registry.Members, h.commentTask)
	registry.Handle(h.registry, client.CompleteTask, registry.Members, h.completeTask)
	h.addTaskStream()
	h.addTaskFiles()
}

func (h *Handler) listTasks(ctx context.Context, who identity.Principal, p client.ListTasksParams) (client.Page[client.Task], error) {
	filter := engine.TaskFilter{
		InstanceID: p.InstanceID, Role: p.Role, Category: p.Category, Search: p.Search,
		Mine: p.Mine, MyRoles: p.MyRoles, DoneByMe: p.DoneByMe, Overdue: p.Overdue,
	}
	switch {
	case p.Status == "all":
	case p.Status != "":
		filter.Statuses = []record.Status{record.Status(p.Status)}
	case p.DoneByMe:
		filter.Statuses = []record.Status{record.Completed}
	default:
		filter.Statuses = []record.Status{record.Waiting}
	}
	page, err := h.config.Engine.Tasks(ctx, who, filter, record.Paging(p.Paging))
	return pageOf(page, showTask), err
}

// onTask makes a handler of what the engine does with only a task's id.
func onTask(
	do func(context.Context, identity.Principal, string) (engine.TaskDetail, error),
) func(context.Context, identity.Principal, client.TaskParams) (client.Task, error) {
	return func(ctx context.Context, who identity.Principal, p client.TaskParams) (client.Task, error) {
		return showDetail(do(ctx, who, p.TaskID))
	}
}

func (h *Handler) delegateTask(ctx context.Context, who identity.Principal, p client.DelegateTaskParams) (client.Task, error) {
	return showDetail(h.config.Engine.DelegateTask(ctx, who, p.TaskID, p.User, p.Role, p.Comment))
}

func (h *Handler) commentTask(ctx context.Context, who identity.Principal, p client.CommentTaskParams) (client.Task, error) {
	return showDetail(h.config.Engine.CommentOnTask(ctx, who, p.TaskID, p.Comment))
}

func (h *Handler) completeTask(ctx context.Context, who identity.Principal, p client.CompleteTaskParams) (client.Task, error) {
	return showDetail(h.config.Engine.AnswerTask(ctx, who, p.TaskID, p.Value, p.Comment))
}

func showTask(t engine.Task) client.Task {
	due := t.Assignment.Due
	shown := client.Task{
		ID: t.ID, InstanceID: t.InstanceID, Workflow: t.Workflow, Version: t.Version, StartedBy: t.StartedBy,
		Task: t.Pointer, Name: t.Name, Status: string(t.Status),
		Prompt: t.Prompt, Mode: string(t.Mode), Default: t.Default, Required: t.Required, Sensitive: t.Sensitive, Explain: t.Explain,
		Assignment: client.TaskAssignment(t.Assignment), Offered: t.Offered, Priority: t.Assignment.Priority,
		AskedAt: t.AskedAt, DueAt: due, Overdue: t.Status == record.Waiting && !due.IsZero() && due.Before(time.Now()),
		TimeoutAt: t.TimeoutAt, Escalated: t.Escalated, ClaimedBy: t.ClaimedBy, ClaimedAt: t.ClaimedAt,
		AnsweredBy: t.AnsweredBy, TimedOut: t.TimedOut, EndedAt: t.EndedAt,
	}
	for _, option := range t.Options {
		shown.Options = append(shown.Options, client.TaskOption(option))
	}
	return shown
}

func showDetail(d engine.TaskDetail, err error) (client.Task, error) {
	shown := showTask(d.Task)
	shown.Schema, shown.Validate, shown.Input, shown.Value = d.Schema, d.Validate, d.Input, d.Value
	for _, s := range d.Trail {
		step := client.TaskStep{
			Seq: s.Seq, Type: s.Type, Time: s.Time, Actor: s.Actor, Comment: s.Comment,
			User: s.User, Role: s.Role, File: (*client.TaskFile)(s.File), Override: s.Override,
		}
		if shown.Trail = append(shown.Trail, step); step.Comment != "" {
			shown.Comments = append(shown.Comments, step)
		}
	}
	return shown, err
}
