package engine

import (
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// TaskFilter narrows a worklist. An empty field matches all.
type TaskFilter struct {
	Statuses                   []record.Status
	InstanceID, Role, Category string
	// Mine keeps what is assigned to the reader by name or claimed by them, MyRoles what is offered to
	// their roles, and DoneByMe what they have answered. Together they keep what any of them would.
	Mine, MyRoles, DoneByMe bool
	Overdue                 bool
	// Search is text in the workflow's or the task's name, or, unless the instance is sealed, in the prompt or category.
	Search string
}

// Tasks lists those that who may see: all for an operator, and otherwise those offered to them.
// Whoever started an instance sees all of its tasks when they ask for that instance.
func (e *Engine) Tasks(ctx context.Context, who identity.Principal, filter TaskFilter, paging record.Paging) (record.Page[Task], error) {
	seesAll := who.May(identity.Operator)
	if filter.InstanceID != "" {
		id, err := uuid.Parse(filter.InstanceID)
		if err != nil {
			return record.Page[Task]{}, problem.NotFound("there is no instance %q: an id is a UUID", filter.InstanceID)
		}
		ref := record.Ref{Tenant: who.Tenant, ID: id}
		row, err := e.store.Instance(ctx, ref)
		if err != nil {
			return record.Page[Task]{}, unknown(ref, err)
		}
		filter.InstanceID, seesAll = id.String(), seesAll || row.StartedBy == who.User
	}
	rows, err := e.store.ListTasks(ctx, who.Tenant, filter.query(who, seesAll), paging)
	page := record.Page[Task]{Items: make([]Task, len(rows.Items)), NextCursor: rows.NextCursor}
	for i, row := range rows.Items {
		t, err := e.openTask(ctx, row)
		if err != nil {
			return page, err
		}
		page.Items[i] = t.shownTo(who)
	}
	return page, err
}

// query starts from the tags that are likely to have the fewest tasks.
func (f TaskFilter) query(who identity.Principal, seesAll bool) record.TaskQuery {
	q := record.TaskQuery{
		Statuses: f.Statuses, Search: f.Search, Any: f.reach(who, seesAll),
		All: slices.Concat(tags(instanceTag, f.InstanceID), tags(roleTag, f.Role)),
	}
	if len(q.Statuses) == 0 {
		q.Statuses = []record.Status{record.Waiting, record.Completed, record.Faulted, record.Cancelled}
	}
	if f.Overdue {
		q.DueBefore = time.Now()
	}
	// Run's user may have answered what excludes them.
	if q.Any != nil && (!f.DoneByMe || !seesAll) {
		q.Unless = new(record.NewTag(userTag, who.User))
	}
	switch {
	case q.Any == nil && len(q.All) == 0:
		q.From = []record.Tag{everyTask}
	case q.Any == nil, f.InstanceID != "", len(q.All) > 0 && slices.Contains(q.Any, q.All[0]):
		q.From, q.All = q.All[:1], q.All[1:]
	default:
		q.From, q.Any = q.Any, nil
	}
	if f.Category != "" && f.InstanceID != "" {
		q.All = append(q.All, inCategory(f.Category, everyTask)...)
	} else if f.Category != "" {
		q.From = inCategory(f.Category, q.From...)
	}
	return q
}

// reach lists the tags of which a task needs one. It is nil if any task will do.
func (f TaskFilter) reach(who identity.Principal, seesAll bool) []record.Tag {
	if !f.Mine && !f.MyRoles && !f.DoneByMe {
		if seesAll {
			return nil
		}
		return reachOf(who)
	}
	reach := []record.Tag{}
	if f.Mine {
		reach = append(reach, record.NewTag(userTag, who.User), record.NewTag(claimTag, who.User))
	}
	if f.MyRoles {
		reach = append(reach, tags(roleTag, who.Roles...)...)
	}
	if f.DoneByMe {
		reach = append(reach, record.NewTag(answerTag, who.User))
	}
	return reach
}
