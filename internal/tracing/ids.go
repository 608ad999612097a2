package tracing

import (
	"context"
	"crypto/rand"
	"encoding/binary"

	"go.opentelemetry.io/otel/propagation"
	sdk "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
)

// under returns a context whose span is the header's, or that has none if the header is not valid.
func under(header string) context.Context {
	return propagation.TraceContext{}.Extract(context.Background(), propagation.MapCarrier{"traceparent": header})
}

// Valid reports whether a traceparent header can be used.
func Valid(header string) bool {
	return header != "" && trace.SpanContextFromContext(under(header)).IsValid()
}

// Header writes a traceparent for a span of the trace that parent is in. If parent is empty, that is the trace own.
func Header(parent string, own [16]byte, span [8]byte) string {
	if parent != "" {
		return "00" + parent[2:36] + trace.SpanID(span).String() + parent[52:55]
	}
	flags := "-01"
	if e := current.Load(); e != nil && !e.sampler.takes(own) {
		flags = "-00"
	}
	return "00-" + trace.TraceID(own).String() + "-" + trace.SpanID(span).String() + flags
}

// ids are random, unless a span has been named in headers before it is sent.
type ids struct{}

type namedAs struct{}

func (g ids) NewIDs(ctx context.Context) (id trace.TraceID, _ trace.SpanID) {
	if named, ok := ctx.Value(namedAs{}).(trace.SpanContext); ok {
		return named.TraceID(), named.SpanID()
	}
	rand.Read(id[:])
	return id, g.NewSpanID(ctx, id)
}

func (ids) NewSpanID(ctx context.Context, _ trace.TraceID) (id trace.SpanID) {
	if named, ok := ctx.Value(namedAs{}).(trace.SpanContext); ok {
		return named.SpanID()
	}
	rand.Read(id[:])
	return id
}

// sampler takes that share of traces, by the last seven bytes of their ids. The SDK's own looks at
// eight, and where an instance's id is the trace's, the eighth from the end is not random.
type sampler float64

func (s sampler) takes(id trace.TraceID) bool {
	const span = 1 << 56
	return binary.BigEndian.Uint64(id[8:])%span < uint64(s*span)
}

func (s sampler) ShouldSample(p sdk.SamplingParameters) sdk.SamplingResult {
	if s.takes(p.TraceID) {
		return sdk.SamplingResult{Decision: sdk.RecordAndSample}
	}
	return sdk.SamplingResult{Decision: sdk.Drop}
}

func (sampler) Description() string { return "by the end of the trace id" }
