package engine

import (
	"context"
	"encoding/binary"
	"log/slog"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/metrics"
	"github.com/light-workflow/light-workflow/internal/tracing"
)

// traceOf drops a traceparent header that is not valid, as W3C Trace Context asks.
func traceOf(header string) string {
	const length = 55 // a later version may add fields
	if !tracing.Valid(header) {
		return ""
	}
	return header[:length]
}

// traceParent names one execution's span. It joins the trace that started the instance; without
// one, the instance's id is the trace's. Any node can work it out, however long the execution lasts.
func traceParent(started string, instance uuid.UUID, execution int64) string {
	var span [8]byte
	binary.BigEndian.PutUint64(span[:], binary.BigEndian.Uint64(instance[8:])^uint64(execution))
	return tracing.Header(started, instance, span)
}

// observe counts, logs and traces events that have been committed.
func (d *driver) observe(events []machine.Event) {
	debug := d.log.Enabled(context.Background(), slog.LevelDebug)
	for _, e := range events {
		metrics.Events.WithLabelValues(e.Kind()).Inc()
		if debug {
			d.log.Debug("event", "tenant", d.ref.Tenant, "instance", d.ref.ID, "seq", e.Seq, "type", e.Kind(), "task", e.Task)
		}
		if e.Closes != nil && tracing.On() {
			d.in.trace(e)
		}
	}
}

// trace sends the span of an execution that has ended.
func (in *instance) trace(e machine.Event) {
	state, x := in.state, e.Closes
	name, parent, status := state.Name, state.TraceParent, 0
	if x.Task != "" {
		name, parent = x.Name(), traceParent(state.TraceParent, in.row.ID, x.Parent)
	}
	if failure := e.Failure(); failure != nil {
		status = failure.Status
	}
	tracing.Resume(parent, traceParent(state.TraceParent, in.row.ID, x.ID), name, x.StartedAt,
		"light_workflow.tenant", in.row.Tenant, "light_workflow.workflow", state.Name, "light_workflow.version", state.Version,
		"light_workflow.instance", state.ID, "light_workflow.task", x.Task, "light_workflow.call", x.Call, "light_workflow.end", e.Type(),
	).EndAt(status, e.Time)
}
