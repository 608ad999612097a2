// Package livetest is `call: live-test-report`, with which a live test puts its failure on the worklist.
package livetest

import (
	"context"
	_ "embed" // for the schema and the workflow
	"fmt"

	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/ask"
	"github.com/light-workflow/light-workflow/internal/livetest"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
	"github.com/light-workflow/light-workflow/tasks/internal/rulecall"
)

//go:embed schema.json
var schema []byte

// Store is the part of store.Store that finds a test's open task.
type Store interface {
	ListInstances(ctx context.Context, tenant string, filter record.InstanceFilter, paging record.Paging) (record.Page[record.Instance], error)
	InstanceByKey(ctx context.Context, tenant, name, idempotencyKey string) (record.Instance, error)
}

// Reporter is the task type. It needs the engine that it is a part of, so its calls wait for Use.
type Reporter struct {
	store  Store
	engine *engine.Engine
	ready  chan struct{}
}

// New returns the task type.
func New(store Store) *Reporter { return &Reporter{store: store, ready: make(chan struct{})} }

// Use gives the reporter its engine. Call it once.
func (r *Reporter) Use(e *engine.Engine) {
	r.engine = e
	close(r.ready)
}

// Spec implements tasks.Type.
func (*Reporter) Spec() tasks.Spec { return tasks.Spec{Name: livetest.ReportCall, Schema: schema} }

// Run implements tasks.Type. A task belongs to the calling workflow, so none can add to another's.
func (r *Reporter) Run(ctx context.Context, call *tasks.Call) (tasks.Result, error) {
	var with struct {
		Test            string   `json:"test"`
		Environment     string   `json:"environment"`
		Role            string   `json:"role"`
		SensitiveFields []string `json:"sensitiveFields"`
		Failures        []any    `json:"failures"`
	}
	if err := httpcall.Arguments(call, &with); err != nil {
		return tasks.Result{}, err
	}
	if _, err := ask.ReadName(with.Role); err != nil {
		return tasks.Result{}, problem.Validation.New("with.role %v", err)
	}
	masked, _ := call.Mask(with.Failures).([]any)
	report, err := livetest.NewReport(masked, with.SensitiveFields)
	if err != nil {
		return tasks.Result{}, err
	}
	select {
	case <-r.ready:
	case <-ctx.Done():
		return tasks.Result{}, ctx.Err()
	}
	f := filing{Reporter: r, call: call, role: with.Role, report: report, subject: fmt.Sprintf("%.600s", with.Test)}
	if with.Environment != "" {
		f.subject += fmt.Sprintf(" in %.128s", with.Environment)
	}
	var taskID string
	err = rulecall.Patiently(ctx, func() (err error) {
		taskID, err = f.file(ctx)
		return err
	})
	return tasks.Result{Output: map[string]any{"taskId": taskID, "summary": report.Summary, "report": report.Text}}, err
}
