// Package tracing sends OpenTelemetry spans. A span's parent is given as a W3C traceparent header,
// since that is how it is stored with an instance, leased to a runner and sent to a service.
//
// Spans hold names, ids and statuses. They hold no data, URL or error text, any of which can be secret.
package tracing

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/spf13/pflag"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/sdk/resource"
	sdk "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
	"golang.org/x/time/rate"

	"github.com/light-workflow/light-workflow/internal/config"
)

const (
	// queuedSpans is how many wait for the collector before new ones are dropped.
	queuedSpans = 16384
	flushTime   = 3 * time.Second

	endpointVariable = "OTEL_EXPORTER_OTLP_ENDPOINT"
)

// Settings say where spans go. Without an endpoint there are none.
type Settings struct {
	Endpoint string
	Ratio    float64
}

// AddFlags sets the defaults, and adds the flags that change them.
func (s *Settings) AddFlags(flags *pflag.FlagSet) {
	s.Endpoint, s.Ratio = os.Getenv(endpointVariable), 1
	flags.Var(config.Text(&s.Endpoint, "URL", checkEndpoint), "otlp-endpoint", "send traces to this OTLP/HTTP collector; also "+endpointVariable)
	config.MarkVariable(flags.Lookup("otlp-endpoint"), endpointVariable)
	flags.Var(config.Scalar(&s.Ratio, "RATIO", parseRatio, formatRatio),
		"trace-ratio", "the share of the traces that begin here to send, from 0 to 1")
}

func checkEndpoint(text string) error {
	u, err := url.Parse(text)
	if text != "" && (err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.User != nil || u.RawQuery != "") {
		return errors.New("expected a collector's URL with no user or query, such as http://localhost:4318; credentials go in OTEL_EXPORTER_OTLP_HEADERS")
	}
	return nil
}

func parseRatio(text string) (float64, error) {
	if ratio, err := strconv.ParseFloat(text, 64); err == nil && ratio >= 0 && ratio <= 1 {
		return ratio, nil
	}
	return 0, errors.New("expected a number from 0 to 1")
}

type exporter struct {
	trace.Tracer
	sampler sampler
}

// current is nil while tracing is off. It is not OpenTelemetry's global, which libraries would send their own spans to.
var current atomic.Pointer[exporter]

// On reports whether spans are sent.
func On() bool { return current.Load() != nil }

// Check finds a wrong endpoint that came from the environment. A flag or a file has been checked as it was read.
func (s Settings) Check() error {
	if err := checkEndpoint(s.Endpoint); err != nil {
		return fmt.Errorf("%s: %w", endpointVariable, err)
	}
	return nil
}

// Args are the flags that give another of our programs the same settings.
func (s Settings) Args() []string {
	return []string{"--otlp-endpoint", s.Endpoint, "--trace-ratio", formatRatio(s.Ratio)}
}

func formatRatio(ratio float64) string { return strconv.FormatFloat(ratio, 'g', -1, 64) }

// Start turns tracing on for the process, if the settings ask for that. stop sends what is left.
func (s Settings) Start(ctx context.Context, service, version string, log *slog.Logger) (stop func(), err error) {
	if err := s.Check(); err != nil || s.Endpoint == "" {
		return func() {}, err
	}
	collector, err := otlptracehttp.New(ctx, otlptracehttp.WithEndpointURL(strings.TrimRight(s.Endpoint, "/")+"/v1/traces"))
	if err != nil {
		return nil, err
	}
	who, err := resource.New(ctx, resource.WithTelemetrySDK(),
		resource.WithAttributes(attribute.String("service.name", service), attribute.String("service.version", version)), resource.WithFromEnv())
	if err != nil {
		return nil, err
	}
	seldom := &rate.Sometimes{Interval: time.Minute}
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) { seldom.Do(func() { log.Warn("traces are being lost", "error", err) }) }))
	provider := sdk.NewTracerProvider(sdk.WithResource(who), sdk.WithIDGenerator(ids{}), sdk.WithSampler(sdk.ParentBased(sampler(s.Ratio))),
		sdk.WithBatcher(collector, sdk.WithMaxQueueSize(queuedSpans)))
	current.Store(&exporter{provider.Tracer("light-workflow"), sampler(s.Ratio)})
	return func() {
		current.Store(nil)
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), flushTime)
		defer cancel()
		if err := provider.Shutdown(ctx); err != nil {
			log.Warn("the last traces were lost", "error", err)
		}
	}, nil
}
