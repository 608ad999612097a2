package gateway

import (
	"errors"
	"net"
	"net/url"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/value"
)

func decode(t *testing.T, text string) map[string]any {
	v, err := value.Decode([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return v.(map[string]any)
}

func arguments(t *testing.T, text string) (*Arguments, error) {
	compiled, err := schema.Compile(decode(t, text))
	if err != nil {
		t.Fatal(err)
	}
	return NewArguments(compiled)
}

func TestMasks(t *testing.T) {
	t.Parallel()
	for _, c := range [][3]string{
		{`{"x-mask": true}`, `"größe"`, `"*****"`},
		{`{"x-mask": false}`, `"a"`, `"a"`},
		{`{"x-mask": true}`, `{"n": 12, "l": ["ab", null]}`, `{"l":["**",null],"n":"**"}`},
		{`{"x-mask-pattern": "^(.*).{4}$"}`, `"123456789"`, `"*****6789"`},
		{`{"x-mask-pattern": "[0-9]+"}`, `"a1b22"`, `"a*b**"`},
		{`{"x-mask-pattern": "^([0-9]+)-"}`, `"other"`, `"*****"`},
		{`{"items": {"properties": {"b": {"x-mask": true}}}}`, `[{"b": "x", "c": "y"}]`, `[{"b":"*","c":"y"}]`},
		{`{"items": {"properties": {"b": {"x-mask": true}}}}`, `{"b": "x"}`, `{"b":"*"}`},
		{`{"anyOf": [{"type": "null"}, {"properties": {"b": {"x-mask": true}}}]}`, `[{"b": "x"}]`, `[{"b":"*"}]`},
	} {
		a, err := arguments(t, `{"properties": {"a": `+c[0]+`}}`)
		if err != nil {
			t.Fatal(err)
		}
		given := decode(t, `{"kept": "k", "a": `+c[1]+`}`)
		before := value.Text(given)
		got, err := a.protect(t.Context(), nil, "acme", given)
		if err != nil || value.Text(got) != `{"a":`+c[2]+`,"kept":"k"}` || value.Text(given) != before {
			t.Errorf("%s on %s: got %s, %v", c[0], c[1], value.Text(got), err)
		}
	}
}

func TestAMarkThatWouldHaveNoEffectIsRefused(t *testing.T) {
	t.Parallel()
	for text, words := range map[string]string{
		`{"additionalProperties": {"properties": {"a": {"x-mask": true}}}}`:                                       "under additionalProperties",
		`{"patternProperties": {"^a": {"$ref": "#/$defs/a"}}, "$defs": {"a": {"x-mask": true}}}`:                  "under patternProperties",
		`{"$ref": "#/$defs/a", "$defs": {"a": {"properties": {"p": {"x-mask": 1}, "n": {"$ref": "#/$defs/a"}}}}}`: "refer to itself",
		`{"properties": {"a": {"x-mask": true}, "b": {"$ref": "#"}}}`:                                             "own parts",
		`{"properties": {"a": {"x-mask": true, "x-tokenize": 1}}}`:                                                "not both",
		`{"properties": {"a": {"x-tokenize": "ROT13"}}}`:                                                          "not a scheme",
		`{"properties": {"a": {"x-mask-pattern": "("}}}`:                                                          "x-mask-pattern",
	} {
		if _, err := arguments(t, text); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%s: want %q, got %v", text, words, err)
		}
	}
}

func TestWhichURLsAreOurOwn(t *testing.T) {
	t.Parallel()
	own := NewOwn(&net.TCPAddr{IP: net.IPv6unspecified, Port: 8080}, "https://flows.example/base/")
	for text, want := range map[string]bool{
		"http://light-workflow.internal/mcp": true, "https://FLOWS.example/base/mcp": true, "http://localhost:8080/mcp": true, "http://[::1]:8080/mcp?query=a": true,
		"http://localhost:8081/mcp": false, "http://localhost:8080/rpc": false, "http://flows.example/base/mcp": false, "https://flows.example/mcp": false,
		"http://light-workflow.internal.example/mcp": false,
	} {
		if u, _ := url.Parse(text); own.Is(u) != want {
			t.Errorf("%s: want %t", text, want)
		}
	}
}

func TestNothingIsCalledWithoutRoomForItsRecord(t *testing.T) {
	t.Parallel()
	g := New(Config{CallsPerSecond: 1, Audit: func() (func(string, record.AuditEntry), bool) { return nil, false }})
	_, err := g.Call(t.Context(), Caller{}, "a", nil)
	if failure, ok := errors.AsType[*Failure](err); !ok || failure.Problem.Status != 503 {
		t.Errorf("got %v", err)
	}
}
