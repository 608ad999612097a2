// Package calltest runs task types in tests, against servers on loopback.
package calltest

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/credentials"
	"github.com/light-workflow/light-workflow/internal/egress"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
)

// ValueBytes is the limit on one value, small so that tests pass it cheaply.
const ValueBytes = 256 << 10

// Client may call only the services, each given as HOST=URL.
func Client(t *testing.T, services ...string) *outbound.Client {
	t.Helper()
	policy := egress.Config{Rules: egress.Rules{Services: map[string]string{}}}
	for _, service := range services {
		host, base, _ := strings.Cut(service, "=")
		policy.Services[host] = base
	}
	small := limits.Default()
	small.ValueBytes = ValueBytes
	client, err := outbound.New(outbound.Config{Egress: policy, Limits: small, Credentials: credentials.New()})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(client.Close)
	return client
}

// Serve runs a server until the test ends, and returns its URL.
func Serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

// JSON parses text.
func JSON(t *testing.T, text string) any {
	t.Helper()
	v, err := value.Decode([]byte(text))
	if err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return v
}

// Call is a call whose `with` is the given JSON text.
func Call(t *testing.T, with string) *tasks.Call {
	t.Helper()
	arguments, _ := JSON(t, with).(map[string]any)
	return &tasks.Call{
		Arguments: arguments, Key: "key-1", CorrelationID: "order-7",
		StartedBy: tasks.Principal{Tenant: "acme", User: "ada"},
	}
}

// WantOutput runs a call, and compares its output with JSON text.
func WantOutput(t *testing.T, taskType tasks.Type, call *tasks.Call, want string) {
	t.Helper()
	result, err := taskType.Run(t.Context(), call)
	if err != nil {
		t.Fatalf("%v, want %s", err, want)
	}
	WantJSON(t, result.Output, want)
}

// WantJSON compares a value with JSON text.
func WantJSON(t *testing.T, got any, want string) {
	t.Helper()
	if !value.Equal(got, JSON(t, want)) {
		t.Errorf("got %s, want %s", value.Encode(got), want)
	}
}

// WantError runs a call that must fail with a status, and a detail that holds some text.
func WantError(t *testing.T, taskType tasks.Type, call *tasks.Call, status int, detail string) problem.Problem {
	t.Helper()
	result, err := taskType.Run(t.Context(), call)
	p := problem.As(err)
	if p == nil {
		t.Fatalf("got %s and %v, want a problem with %q", value.Encode(result.Output), err, detail)
	}
	if p.Status != status || !strings.Contains(p.Detail, detail) {
		t.Errorf("got %d %q, want %d with %q", p.Status, p.Detail, status, detail)
	}
	return *p
}
