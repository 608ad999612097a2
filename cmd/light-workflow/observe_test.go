package main

import (
	"encoding/hex"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	collect "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	otlp "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/protobuf/proto"

	"github.com/light-workflow/light-workflow/api/client"
)

// collector takes OTLP over HTTP. Under any other path it is a service, and notes its caller's span as a parent.
type collector struct {
	mu    sync.Mutex
	spans map[string]*otlp.Span
	raw   []byte
}

func (c *collector) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	c.mu.Lock()
	defer c.mu.Unlock()
	if r.URL.Path != "/v1/traces" {
		header := strings.Split(r.Header.Get("Traceparent"), "-")
		trace, _ := hex.DecodeString(header[1])
		parent, _ := hex.DecodeString(header[2])
		c.spans[r.URL.Path] = &otlp.Span{Name: r.URL.Path, TraceId: trace, ParentSpanId: parent}
		if r.URL.Path == "/fails" {
			http.Error(w, "a private reason", http.StatusBadGateway)
		}
		return
	}
	var request collect.ExportTraceServiceRequest
	if c.raw = append(c.raw, body...); proto.Unmarshal(body, &request) != nil {
		w.WriteHeader(http.StatusBadRequest)
	}
	for _, resource := range request.GetResourceSpans() {
		for _, span := range resource.GetScopeSpans()[0].GetSpans() {
			c.spans[hex.EncodeToString(span.GetSpanId())] = span
		}
	}
}

// paths gives each span of a trace with its ancestors. A ! marks a failure, and a ? a parent that was not sent.
func (c *collector) paths(trace string) (paths []string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	var path func(span *otlp.Span) string
	path = func(span *otlp.Span) string {
		if span == nil {
			return "?"
		}
		name := span.GetName()
		if span.GetStatus().GetCode() == otlp.Status_STATUS_CODE_ERROR {
			name += "!"
		}
		return path(c.spans[hex.EncodeToString(span.GetParentSpanId())]) + " > " + name
	}
	for _, span := range c.spans {
		if hex.EncodeToString(span.GetTraceId()) == trace {
			paths = append(paths, path(span))
		}
	}
	slices.Sort(paths)
	return paths
}

func TestATraceRunsFromTheAPIThroughTasksAndRunnersToServices(t *testing.T) {
	t.Parallel()
	c := &collector{spans: map[string]*otlp.Span{}}
	server := httptest.NewServer(c)
	t.Cleanup(server.Close)
	f := &fleet{runnerAt: runnerProgram(t), shell: newShell(t)}
	f.server, f.url = f.serve("--otlp-endpoint", server.URL, "--service", "service.example="+server.URL)
	f.admin = f.clientOf(f.token("acme", "ada", "admin"))
	mustCall(t, f.admin, client.ApplyRunnerPolicy, client.ApplyRunnerPolicyParams{Policy: fmt.Sprintf(`
runnerPolicy:
  pools: {main: {runners: ["*"], profiles: [calls]}}
  profiles: {calls: {tasks: [http], network: [%q]}}`, server.Listener.Addr())})
	runner, _ := f.runner("acme", "one", "--otlp-endpoint", server.URL)
	for name, tasks := range map[string]string{
		"child": `[{direct: {call: http, with: {method: get, endpoint: "https://service.example/direct?private=1"}}}]`,
		"parent": `
  - sub: {run: {workflow: {namespace: t, name: child, version: 1.0.0}}}
  - far: {call: http, with: {method: get, endpoint: "` + server.URL + `/far"}, metadata: {lightWorkflow: {runner: {runnerPool: main}}}}
  - last: {call: http, with: {method: get, endpoint: "https://service.example/fails"}}`,
	} {
		mustCall(t, f.admin, client.CreateDefinition, client.CreateDefinitionParams{Definition: "document: {dsl: 1.0.0, namespace: t, name: " + name + ", version: 1.0.0}\ndo: " + tasks})
	}
	const trace = "0123456789abcdef0123456789abcdef"
	mustCall(t, f.admin, client.Start, client.StartParams{Name: "t.parent", TraceParent: "00-" + trace + "-0123456789abcdef-01", Wait: "PT2M"})

	wantMetrics(t, f.url)
	check(t, runner.Process.Signal(syscall.SIGTERM))
	_, _ = runner.Process.Wait()
	check(t, f.server.Process.Signal(syscall.SIGTERM))
	check(t, f.server.Wait())

	want := []string{"? > workflow.start"}
	for _, leaf := range []string{"sub > t.child > direct > HTTP > /direct", "far > http > HTTP > /far", "last! > HTTP! > /fails"} {
		path := want[0]
		for name := range strings.SplitSeq("t.parent! > "+leaf, " > ") {
			path += " > " + name
			want = append(want, path)
		}
	}
	slices.Sort(want)
	if got := c.paths(trace); !slices.Equal(got, slices.Compact(want)) {
		t.Errorf("the trace has\n%s", strings.Join(got, "\n"))
	}
	if strings.Contains(string(c.raw), "private") {
		t.Error("a span holds a query, or the text of an error")
	}
}

func wantMetrics(t *testing.T, url string) {
	t.Helper()
	response, err := http.Get(url + "/metrics")
	check(t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	check(t, err)
	for _, line := range []string{
		`events_total{type="workflow.started"} 2`, `call_seconds_count{outcome="failed",type="http"} 1`, `call_seconds_count{outcome="ok",type="http"} 1`,
		`calls_in_flight 0`, `operation_seconds_count{method="workflow.start",outcome="ok"} 1`, `commit_seconds_count{outcome="ok"} `,
	} {
		if !strings.Contains(string(text), "\nlight_workflow_"+line) {
			t.Errorf("/metrics lacks %s", line)
		}
	}
	if leak := regexp.MustCompile(`acme|"ada"|t\.parent`).Find(text); leak != nil {
		t.Errorf("/metrics names %s", leak)
	}
}
