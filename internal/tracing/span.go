package tracing

import (
	"context"
	"net/http"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"
)

// The kinds of span that Begin makes.
const (
	Serving = trace.SpanKindServer
	Calling = trace.SpanKindClient
	Leased  = trace.SpanKindConsumer
)

// Span is one that is under way. The zero Span, which there is while tracing is off, does nothing.
type Span struct{ span trace.Span }

// Begin starts a span. attributes are names and values in turn.
func Begin(parent, name string, kind trace.SpanKind, attributes ...string) Span {
	return begin(under, parent, name, attributes, kind, time.Time{})
}

// Resume starts a span that began in the past, perhaps on another node, and that the header own has already named.
func Resume(parent, own, name string, began time.Time, attributes ...string) Span {
	named := func(parent string) context.Context {
		return context.WithValue(under(parent), namedAs{}, trace.SpanContextFromContext(under(own)))
	}
	return begin(named, parent, name, attributes, trace.SpanKindInternal, began)
}

func begin(contextOf func(string) context.Context, parent, name string, attributes []string, kind trace.SpanKind, began time.Time) Span {
	e := current.Load()
	if e == nil {
		return Span{}
	}
	_, span := e.Start(contextOf(parent), name, trace.WithSpanKind(kind), trace.WithTimestamp(began))
	for i := 0; i+1 < len(attributes) && span.IsRecording(); i += 2 {
		if attributes[i+1] != "" {
			span.SetAttributes(attribute.String(attributes[i], attributes[i+1]))
		}
	}
	return Span{span}
}

// Header is the traceparent for what happens within the span. While tracing is off, it is otherwise.
func (s Span) Header(otherwise string) string {
	if s.span == nil {
		return otherwise
	}
	c := s.span.SpanContext()
	return "00-" + c.TraceID().String() + "-" + c.SpanID().String() + "-" + c.TraceFlags().String()
}

// End ends the span. status is that of an HTTP response or of a problem, or zero if all went well.
func (s Span) End(status int) { s.EndAt(status, time.Time{}) }

// EndAt is End at a time that has passed.
func (s Span) EndAt(status int, at time.Time) {
	if s.span == nil {
		return
	}
	if status != 0 {
		s.span.SetAttributes(attribute.Int("light_workflow.status", status))
	}
	if status >= http.StatusBadRequest {
		s.span.SetStatus(codes.Error, http.StatusText(status))
	}
	s.span.End(trace.WithTimestamp(at))
}

type arrivedWith struct{}

// Arriving notes a request's traceparent header in its context.
func Arriving(r *http.Request) *http.Request {
	if header := r.Header.Get("Traceparent"); header != "" && On() {
		return r.WithContext(context.WithValue(r.Context(), arrivedWith{}, header))
	}
	return r
}

// Arrived is the header that Arriving noted, if any.
func Arrived(ctx context.Context) string {
	header, _ := ctx.Value(arrivedWith{}).(string)
	return header
}
