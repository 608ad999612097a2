package registry

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"time"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/metrics"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/tracing"
)

// traceParam is the param by which an operation passes its trace on to what it starts.
const traceParam = "traceparent"

// observe begins an operation's span. What it returns ends that, and counts and logs the operation.
func (o *Operation) observe(ctx context.Context, who identity.Principal, params map[string]any) func(*error) {
	var span tracing.Span
	// A runner's polls and heartbeats would each be a trace of their own.
	if tracing.On() && isMember(who) {
		given, _ := params[traceParam].(string)
		span = tracing.Begin(cmp.Or(given, tracing.Arrived(ctx)), o.Method, tracing.Serving, "light_workflow.tenant", who.Tenant)
		if o.Headers[traceParam] != "" {
			params[traceParam] = span.Header(given)
		}
	}
	began := time.Now()
	return func(err *error) {
		status, took := problem.StatusOf(*err), time.Since(began)
		span.End(status)
		outcome := metrics.Outcome(status == 0)
		if status != 0 && status < http.StatusInternalServerError {
			outcome = "refused"
		}
		metrics.Operations.WithLabelValues(o.Method, outcome).Observe(took.Seconds())
		if log := o.registry.logger; log.Enabled(ctx, slog.LevelDebug) {
			log.DebugContext(ctx, "operation", "method", o.Method, "tenant", who.Tenant, "user", who.User,
				"status", cmp.Or(status, http.StatusOK), "took", took, traceParam, span.Header(""))
		}
	}
}
