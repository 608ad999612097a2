package sdk_test

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/internal/egress"
	"github.com/light-workflow/light-workflow/internal/models"
	"github.com/light-workflow/light-workflow/internal/models/sdk"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

var conversation = models.Request{
	System: "Be brief.", MaxTokens: 100, ToolChoice: models.AnyTool,
	Tools:  []models.Tool{{Name: "find", Parameters: map[string]any{"type": "object"}}},
	Schema: map[string]any{"type": "object", "required": []any{"n"}, "properties": map[string]any{"n": map[string]any{"type": "integer"}}},
	Messages: []models.Message{
		{Role: models.User, Text: "Find it."},
		{Role: models.Assistant, ToolCalls: []models.ToolCall{{ID: "c0", Name: "find", Arguments: `{"id":1}`, Signature: []byte("sig")}}},
		{Role: models.ToolResult, CallID: "c0", Text: "found"},
	},
}

// ask makes one try, at a host that only our own client can find.
func (f wire) ask(t *testing.T, request models.Request, handler http.HandlerFunc) (models.Reply, error) {
	t.Helper()
	server := httptest.NewServer(handler)
	defer server.Close()
	client, err := outbound.New(outbound.Config{Egress: egress.Config{Rules: egress.Rules{Services: map[string]string{"localhost": server.URL + "/base"}}}})
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	base := strings.Replace(server.URL, "127.0.0.1", "localhost", 1)
	target := models.Target{Provider: "p", Type: f.kind, Model: "m1", BaseURL: base, Region: "eu-west-1", StructuredOutput: true}
	caller := outbound.ForTenant("acme")
	if f.secret != nil {
		target.Secret, caller.Secrets = "key", map[string]any{"key": f.secret}
	}
	route := &models.Route{Targets: []models.Target{target}, TimeoutMillis: 60_000, MaxOutputTokens: 4096}
	reply, _, err := models.Router{Driver: sdk.Complete, Outbound: client}.Complete(t.Context(), caller, route, request)
	return reply, err
}

func (f wire) check(t *testing.T, r *http.Request, path string) {
	t.Helper()
	body, _ := io.ReadAll(r.Body)
	decoded, _ := value.Decode(body)
	for _, want := range f.asked {
		if sorted := string(value.Encode(decoded)); !strings.Contains(sorted, want) {
			t.Errorf("%s is not in %s", want, sorted)
		}
	}
	got := r.Header.Get(f.header)
	if r.URL.Path != path || !strings.HasPrefix(got, f.credential) || f.credential == "" && got != "" {
		t.Errorf("got %s with %s: %q", r.URL.Path, f.header, got)
	}
	if sent := fmt.Sprint(r.URL, r.Header, string(body)); strings.Contains(sent, "ambient") || strings.Contains(sent, "replaced") {
		t.Errorf("the request holds what it was not given: %s", sent)
	}
}

func wantHello(t *testing.T, reply models.Reply, err error) {
	t.Helper()
	want := models.Reply{
		Message: models.Message{Role: models.Assistant, Text: "Hello", ToolCalls: []models.ToolCall{{ID: "c1", Name: "find", Arguments: `{"id":7}`}}},
		Finish:  models.CallsTools, Usage: models.Usage{Input: 11, Output: 5},
	}
	if err != nil || !reflect.DeepEqual(reply, want) {
		t.Errorf("got %+v, %v", reply, err)
	}
}

func eachWire(t *testing.T, test func(*testing.T, wire)) {
	for name, f := range wires() {
		t.Run(name, func(t *testing.T) { test(t, f) })
	}
}

func TestEachWireFormatIsSpokenAndTheEnvironmentIsNot(t *testing.T) {
	decoy := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { t.Errorf("the environment led to %s", r.URL) }))
	defer decoy.Close()
	for name := range strings.FieldsSeq(`OPENAI_API_KEY OPENAI_ADMIN_KEY OPENAI_ORG_ID OPENAI_PROJECT_ID AZURE_OPENAI_API_KEY ANTHROPIC_API_KEY
		ANTHROPIC_AUTH_TOKEN ANTHROPIC_PROFILE GOOGLE_API_KEY GOOGLE_CLOUD_PROJECT GOOGLE_CLOUD_LOCATION GOOGLE_GENAI_API_VERSION
		GOOGLE_APPLICATION_CREDENTIALS AWS_BEARER_TOKEN_BEDROCK AWS_ACCESS_KEY_ID AWS_SECRET_ACCESS_KEY AWS_SESSION_TOKEN AWS_REGION AWS_PROFILE`) {
		t.Setenv(name, "ambient")
	}
	for name := range strings.FieldsSeq(`OPENAI_BASE_URL ANTHROPIC_BASE_URL ANTHROPIC_BEDROCK_BASE_URL GOOGLE_GEMINI_BASE_URL GOOGLE_VERTEX_BASE_URL
		AWS_ENDPOINT_URL AWS_EC2_METADATA_SERVICE_ENDPOINT AWS_CONTAINER_CREDENTIALS_FULL_URI HTTP_PROXY HTTPS_PROXY`) {
		t.Setenv(name, decoy.URL+"/ambient")
	}
	t.Setenv("GCE_METADATA_HOST", decoy.Listener.Addr().String())
	t.Setenv("GOOGLE_GENAI_USE_VERTEXAI", "true")
	t.Setenv("OPENAI_CUSTOM_HEADERS", "X-Extra: ambient")
	t.Setenv("ANTHROPIC_CUSTOM_HEADERS", "X-Extra: ambient")

	eachWire(t, func(t *testing.T, f wire) {
		reply, err := f.ask(t, conversation, func(w http.ResponseWriter, r *http.Request) {
			f.check(t, r, f.path)
			f.answer(w, f.stop)
		})
		wantHello(t, reply, err)

		var pieces []string
		request := conversation
		request.Stream = func(text string) error { pieces = append(pieces, text); return nil }
		reply, err = f.ask(t, request, func(w http.ResponseWriter, r *http.Request) {
			f.check(t, r, cmp.Or(f.streamPath, f.path))
			f.stream(w, f.pieces)
		})
		if wantHello(t, reply, err); !slices.Equal(pieces, []string{"Hel", "lo"}) {
			t.Errorf("streamed %q", pieces)
		}
	})
}

func TestAReplyThatDidNotEndWellSaysSo(t *testing.T) {
	t.Parallel()
	eachWire(t, func(t *testing.T, f wire) {
		for finish, want := range map[string]models.Finish{f.length: models.Truncated, f.refuse: models.Refused} {
			if reply, err := f.ask(t, conversation, func(w http.ResponseWriter, _ *http.Request) { f.answer(w, finish) }); reply.Finish != want {
				t.Errorf("got %+v, %v, want %s", reply, err, want)
			}
		}
		request := conversation
		request.Stream = func(string) error { return nil }
		if _, err := f.ask(t, request, func(w http.ResponseWriter, _ *http.Request) { f.stream(w, f.pieces[:1]) }); !problem.HasStatus(err, 503) {
			t.Errorf("a stream that broke off gave %v", err)
		}
		for _, f.whole = range []string{"{}", "null", "<html>" + key} {
			_, err := f.ask(t, conversation, func(w http.ResponseWriter, _ *http.Request) { f.answer(w, f.stop) })
			if problem.As(err) == nil || f.secret != nil && strings.Contains(err.Error(), key) {
				t.Errorf("%s gave %v", f.whole, err)
			}
		}
	})
}

func TestAFailureIsTriedOnceAndHoldsNoKey(t *testing.T) {
	t.Parallel()
	eachWire(t, func(t *testing.T, f wire) {
		for status, quoted := range map[int]string{307: key, 401: key[:12], 429: key, 500: key} {
			var requests atomic.Int32
			_, err := f.ask(t, conversation, func(w http.ResponseWriter, _ *http.Request) {
				requests.Add(1)
				w.Header().Set("Retry-After", "7")
				w.Header().Set("Location", "/elsewhere")
				w.Header().Set("Content-Type", "application/json")
				w.WriteHeader(status)
				fmt.Fprintf(w, `{"error": {"message": "not with %s"}}`, quoted)
			})
			p := problem.From(err)
			shown := string(value.Encode(value.From(p)))
			if p.Status != status || p.RetryAfter() != 7*time.Second || requests.Load() != 1 || f.secret != nil && strings.Contains(shown, quoted) {
				t.Errorf("%d requests gave %s", requests.Load(), shown)
			}
		}
	})
}
