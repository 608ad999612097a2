package engine

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/engine/internal/journal"
	"github.com/light-workflow/light-workflow/internal/ask"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

type worklistStore interface {
	Task(ctx context.Context, ref record.TaskRef) (record.Task, error)
	ListTasks(ctx context.Context, tenant string, query record.TaskQuery, paging record.Paging) (record.Page[record.Task], error)
	// TaskChanges returns at most limit of the tasks written since the cursor. The empty cursor is now.
	TaskChanges(ctx context.Context, tenants []string, cursor string, limit int) (record.TaskChanges, error)

	// PutFile keeps the content encrypted.
	PutFile(ctx context.Context, ref record.TaskRef, id uuid.UUID, content []byte) error
	File(ctx context.Context, ref record.TaskRef, id uuid.UUID) ([]byte, error)
	DeleteFile(ctx context.Context, ref record.TaskRef, id uuid.UUID) error
}

// Task is an ask as a worklist shows it, with secrets masked. It is stored in this form.
type Task struct {
	ID         string `json:"id"`
	InstanceID string `json:"instanceId"`
	Workflow   string `json:"workflow"`
	Version    string `json:"version"`
	StartedBy  string `json:"startedBy"`
	// Pointer is the task's JSON Pointer.
	Pointer string        `json:"pointer"`
	Name    string        `json:"name"`
	Status  record.Status `json:"status"`
	ask.Question
	Explain    any            `json:"explain,omitempty"`
	Assignment ask.Assignment `json:"assignment"`

	AskedAt    time.Time `json:"askedAt"`
	TimeoutAt  time.Time `json:"timeoutAt,omitzero"`
	ClaimedBy  string    `json:"claimedBy,omitempty"`
	ClaimedAt  time.Time `json:"claimedAt,omitzero"`
	AnsweredBy string    `json:"answeredBy,omitempty"`
	EndedAt    time.Time `json:"endedAt,omitzero"`
	Escalated  bool      `json:"escalated,omitempty"`
	TimedOut   bool      `json:"timedOut,omitempty"`

	// Offered says that the reader is one of those who may answer.
	Offered bool `json:"-"`
}

// TaskDetail is a task with what a list leaves out.
type TaskDetail struct {
	Task
	Schema, Validate any
	// Input is the data that the task concerns, and Value its answer.
	Input, Value any
	Trail        []ask.Step
}

// storedTask is a row that has been opened.
type storedTask struct {
	Task
	row   record.Task
	log   *journal.Journal
	trail []ask.Step
}

// Task returns a task that who may see.
func (e *Engine) Task(ctx context.Context, who identity.Principal, id string) (TaskDetail, error) {
	t, err := e.visibleTask(ctx, who, id)
	if err != nil {
		return TaskDetail{}, err
	}
	return e.detail(ctx, t)
}

// visibleTask is where everything begins that is given a task's id.
func (e *Engine) visibleTask(ctx context.Context, who identity.Principal, id string) (*storedTask, error) {
	ref, ok := record.ParseTaskID(who.Tenant, id)
	if !ok {
		return nil, problem.NotFound("there is no task %.100q: an id is as the list of tasks gives it", id)
	}
	t, err := e.readTask(ctx, who, ref)
	if err == nil && t.StartedBy != who.User && !inWorklistOf(who, t.row.Tags, t.row.Excluded) {
		return nil, problem.Forbidden("task %s is not offered to %s", t.ID, who.User)
	}
	return t, err
}

func (e *Engine) readTask(ctx context.Context, who identity.Principal, ref record.TaskRef) (*storedTask, error) {
	row, err := e.store.Task(ctx, ref)
	if errors.Is(err, record.ErrNotFound) {
		return nil, problem.NotFound("there is no task %s", ref.TaskID())
	} else if err != nil {
		return nil, err
	}
	t, err := e.openTask(ctx, row)
	if err != nil {
		return nil, err
	}
	t.Task = t.shownTo(who)
	return t, t.log.DecodeView(row.Detail, &t.trail)
}

func (e *Engine) openTask(ctx context.Context, row record.Task) (t *storedTask, err error) {
	t = &storedTask{row: row}
	if t.log, err = journal.Open(ctx, e.config.Keys, e.store, t.instance()); err != nil {
		return nil, err
	}
	return t, t.log.DecodeView(row.Summary, &t.Task)
}

// instance is as much of the instance's row as reading its log takes.
func (t *storedTask) instance() record.Instance {
	return record.Instance{Ref: t.row.Ref, Key: t.row.Key}
}

func (t *storedTask) shownTo(who identity.Principal) Task {
	shown := t.Task
	shown.Offered = t.Status == record.Waiting && !excludes(t.row.Excluded, who) && overlap(t.row.Tags, offersTo(who))
	return shown
}

// detail takes the input and the answer from the log, which has them once however large they are.
func (e *Engine) detail(ctx context.Context, t *storedTask) (TaskDetail, error) {
	d := TaskDetail{Task: t.Task}
	plan, err := e.plans.find(ctx, t.row.Tenant, t.Workflow, t.Version)
	if err != nil {
		return d, err
	}
	if task := plan.Tasks[t.Pointer]; task != nil {
		if body, ok := task.Body.(*dsl.Ask); ok {
			d.Schema, d.Validate = body.Schema, body.Validate
		}
	}
	// The instance may have concealed more since the row was written.
	masks, err := e.masksOf(ctx, t.instance())
	if err != nil {
		return d, err
	}
	d.Trail = maskTrail(t.trail, masks)
	if t.Sensitive {
		for i := range d.Trail {
			d.Trail[i].File = nil
		}
	}
	if d.Input, err = e.fieldOfEvent(ctx, t.row.Ref, t.row.Execution, "input"); err != nil || t.Status != record.Completed {
		return d, err
	}
	d.Value, err = e.fieldOfEvent(ctx, t.row.Ref, t.lastSeq(), "value")
	return d, err
}

func (t *storedTask) lastSeq() int64 { return t.trail[len(t.trail)-1].Seq }

func (e *Engine) fieldOfEvent(ctx context.Context, ref record.Ref, seq int64, name string) (any, error) {
	events, _, err := e.Events(ctx, ref, seq-1, 1)
	if len(events) == 0 {
		return nil, err
	}
	return events[0].Data[name], err
}
