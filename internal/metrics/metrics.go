// Package metrics is what a process counts for Prometheus. Every label takes its values from our own
// code, never from a tenant, so the series are bounded and /metrics tells nobody's business.
package metrics

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

var (
	registry = prometheus.NewRegistry()
	ours     = promauto.With(prometheus.WrapRegistererWithPrefix("light_workflow_", registry))
	seconds  = []float64{.001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 15, 60, 300}
)

// The metrics. Their names and labels are a promise: docs/observability.md lists them.
var (
	Events    = counter("events_total", "Events that this node has committed.", "type")
	Instances = gauge("instances_in_memory", "Instances that have a seat on this node.")
	Backlog   = gauge("backlog", "Instances of the whole cluster that wait for a node with room.")
	Adopted   = counter("adopted_total", "Instances taken over from nodes that are gone.").WithLabelValues()
	Stuck     = counter("stuck_total", "Tries at instances that cannot move until an operator helps.").WithLabelValues()

	Calls         = histogram("call_seconds", "Calls that this node has made.", seconds, "type", "outcome")
	CallsInFlight = gauge("calls_in_flight", "Calls under way.")
	CallsQueued   = gauge("calls_queued", "Calls that wait for a slot.")

	Commits        = histogram("commit_seconds", "Batches of appends.", seconds, "outcome")
	CommitSize     = histogram("commit_appends", "Appends in a batch.", prometheus.ExponentialBuckets(1, 2, 9)).WithLabelValues()
	Jobs           = counter("jobs_total", "Tries at timers, deliveries and other deferred work.", "kind", "outcome")
	JobLateness    = histogram("job_lateness_seconds", "From when a job was due until it began.", seconds).WithLabelValues()
	Expired        = counter("expired_total", "Rows that retention has deleted.", "table")
	Operations     = histogram("operation_seconds", "Operations of the API, with any wait that was asked for.", seconds, "method", "outcome")
	RefusedRequest = counter("refused_requests_total", "HTTP requests that were answered with a problem.", "status")
)

func init() {
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
}

var handler = promhttp.HandlerFor(registry, promhttp.HandlerOpts{MaxRequestsInFlight: 4})

// Serve answers a scrape.
func Serve(w http.ResponseWriter, r *http.Request) { handler.ServeHTTP(w, r) }

// Outcome is the label for how something ended.
func Outcome(ok bool) string {
	if ok {
		return "ok"
	}
	return "failed"
}

func counter(name, help string, labels ...string) *prometheus.CounterVec {
	return ours.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
}

func gauge(name, help string) prometheus.Gauge {
	return ours.NewGauge(prometheus.GaugeOpts{Name: name, Help: help})
}

func histogram(name, help string, buckets []float64, labels ...string) *prometheus.HistogramVec {
	return ours.NewHistogramVec(prometheus.HistogramOpts{Name: name, Help: help, Buckets: buckets}, labels)
}
