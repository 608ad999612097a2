package livetest

import (
	"context"
	_ "embed" // for the workflow
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/ask"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/livetest"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/tasks"
)

// failureWorkflow holds the task. A published version never changes, so a change to it needs a new version.
//
//go:embed failure.yaml
var failureWorkflow []byte

const failureName = "light-workflow.live-test-failure"

// Once a task's trail is this long, further failures add one line each, and then nothing. That leaves
// room in the trail for the people who work on it.
const (
	briefFrom  = 20
	silentFrom = 150
)

// errNotAsked is for an instance that has yet to reach its ask. It is no problem, so it is tried again.
var errNotAsked = errors.New("the failure's task has not been opened yet")

// filing puts one run's failure on the worklist.
type filing struct {
	*Reporter
	call          *tasks.Call
	subject, role string
	report        livetest.Report
}

// system may work on the task, as the one who started its instance.
func (f filing) system() identity.Principal {
	return identity.Principal{Tenant: f.call.StartedBy.Tenant, User: identity.Engine}
}

// file adds to the test's open task, or opens one.
//
// A test's failure instances form a chain: each has the id of the one before in its idempotency key.
// Nodes that find the same last one closed all ask for the same key, so one opens the task, and the
// others find it when they look again.
func (f filing) file(ctx context.Context) (taskID string, err error) {
	tenant, key := f.call.StartedBy.Tenant, f.call.Workflow+"/"
	newest, err := f.store.ListInstances(ctx, tenant,
		record.InstanceFilter{Name: failureName, CorrelationID: f.call.Workflow}, record.Paging{Limit: 1})
	if err != nil {
		return "", err
	}
	if len(newest.Items) > 0 {
		key = newest.Items[0].IdempotencyKey
	}
	for {
		instance, err := f.store.InstanceByKey(ctx, tenant, failureName, key)
		if errors.Is(err, record.ErrNotFound) {
			instance, err = f.open(ctx, key)
		}
		if err == nil && !instance.Status.Ended() {
			taskID, err = f.addTo(ctx, instance)
		}
		if err != nil || taskID != "" {
			return taskID, err
		}
		key = f.call.Workflow + "/" + instance.ID.String()
	}
}

// open returns the instance that has the key, whoever started it.
func (f filing) open(ctx context.Context, key string) (record.Instance, error) {
	tenant := f.call.StartedBy.Tenant
	prompt := fmt.Sprintf("The live test %s failed, in instance %s.\n\n%s", f.subject, f.call.Instance, f.report.Text)
	started, err := f.engine.StartBuiltIn(ctx, tenant, failureWorkflow, engine.StartRequest{
		Input: map[string]any{"role": f.role, "prompt": prompt}, IdempotencyKey: key, CorrelationID: f.call.Workflow,
	})
	if problem.HasStatus(err, http.StatusConflict) {
		return f.store.InstanceByKey(ctx, tenant, failureName, key)
	}
	return started.Row, err
}

// addTo returns no id if the task has been closed.
func (f filing) addTo(ctx context.Context, instance record.Instance) (taskID string, err error) {
	found, err := f.engine.Tasks(ctx, f.system(), engine.TaskFilter{InstanceID: instance.ID.String()}, record.Paging{Limit: 1})
	if err != nil {
		return "", err
	}
	if len(found.Items) == 0 {
		return "", errNotAsked
	}
	task, err := f.engine.Task(ctx, f.system(), found.Items[0].ID)
	if err != nil || task.Status != record.Waiting {
		return "", err
	}
	// The run is on the task already if it opened it, or if this call is being made again.
	mentions := func(text string) bool { return strings.Contains(text, "instance "+f.call.Instance) }
	if len(task.Trail) > silentFrom || mentions(task.Prompt) || slices.ContainsFunc(task.Trail, func(s ask.Step) bool { return mentions(s.Comment) }) {
		return task.ID, nil
	}
	if _, err = f.engine.CommentOnTask(ctx, f.system(), task.ID, f.comment(len(task.Trail))); problem.HasStatus(err, http.StatusConflict) {
		return "", nil
	}
	return task.ID, err
}

func (f filing) comment(trail int) string {
	opening := "It failed again, in instance " + f.call.Instance + "."
	switch {
	case trail < briefFrom:
		return opening + "\n\n" + f.report.Text
	case trail < silentFrom-1:
		return opening + " " + f.report.Summary
	}
	return opening + " This task is full: `live-test results` shows any further failures."
}
