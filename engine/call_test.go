package engine_test

import (
	"encoding/base64"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

func TestATimeoutStopsTheCall(t *testing.T) {
	c := newCluster(t)
	n := c.node()
	ref := n.start("do: [{work: {call: gate, timeout: {after: PT2S}}}]", nil)
	receive(t, c.call().stopped)
	if got := n.get(ref, forever); got.Error == nil || got.Error.Type != problem.Timeout.Type() {
		t.Errorf("got %s with %+v", got.Row.Status, got.Error)
	}
}

func TestATaskTypesPanicFaultsOnlyItsTask(t *testing.T) {
	c := newCluster(t)
	n := c.node()
	ref := n.start("do: [{guarded: {try: [{work: {call: gate}}], catch: {do: [{report: {set: '${ $error.status }'}}]}}}]", nil)
	c.call().answer <- func() { panic("a bug") }
	n.wantOutput(ref, "500")
}

func TestCallsInFlightAreBounded(t *testing.T) {
	c := newCluster(t)
	n := c.node(func(config *engine.Config) { config.MaxCalls = 4 })
	ref := n.start("do: [{all: {for: {in: '[range(6)]', concurrency: 6}, do: [{work: {call: gate, with: {n: '${ $item }'}}}]}}]", nil)
	n.until(ref, "task.started", 7)
	for range 3 {
		pair := []*gateCall{c.call(), c.call()}
		if len(c.calls) > 0 {
			t.Fatal("one tenant has more than half of the calls")
		}
		for _, call := range pair {
			call.answer <- call.Arguments["n"]
		}
	}
	n.wantOutput(ref, "[0,1,2,3,4,5]")
}

func TestNotesComeBeforeTheOutcome(t *testing.T) {
	c := newCluster(t)
	n := c.node()
	ref := n.start("do: [{work: {call: gate}}]", nil)
	call := c.call()
	call.Note("agent.started", map[string]any{"model": "small"})
	call.Note("workflow.completed", nil)
	call.answer <- 1
	n.wantOutput(ref, "1")
	if events := n.history(ref); len(events) != 5 || events[2].Type != "agent.started" || events[2].Data["model"] != "small" {
		t.Errorf("got %+v", events)
	}
}

func TestReadersSeeNoCredentials(t *testing.T) {
	n := newCluster(t).node()
	ref := n.start(`do: [{work: {call: gate, with: {give: 1, headers: {Authorization: Bearer hidden, Accept: shown},
  endpoint: {authentication: {basic: {username: hidden, password: hidden}}}}}}]`, nil)
	n.wantOutput(ref, "1")
	if shown := string(value.Encode(n.history(ref)[1].Data)); strings.Contains(shown, "hidden") || !strings.Contains(shown, "shown") {
		t.Errorf("got %s", shown)
	}
}

func TestASecretStaysMaskedAfterItHasChanged(t *testing.T) {
	c := newCluster(t)
	n := c.node()
	const secret = "s3cret/+ value"
	c.setSecret("key", secret)
	ref := n.start(`use: {secrets: [key]}
do: [{work: {call: gate, with: {plain: '${ $secrets.key }', basic: '${ "user:\($secrets.key)" | @base64 }', query: '${ $secrets.key | @uri }'}}}]`, nil)
	call := c.call()
	if call.Arguments["plain"] != secret {
		t.Fatalf("the call got %v", call.Arguments)
	}
	call.answer <- problem.Status(http.StatusForbidden, call.Arguments, 0, "%s is wrong", secret)
	n.get(ref, forever)
	c.setSecret("key", "another")

	got := n.get(ref, 0)
	shown := string(value.Encode(value.From(got.Error)))
	for _, e := range n.history(ref) {
		shown += string(value.Encode(e.Data))
	}
	if got.Row.Status != record.Faulted || !strings.Contains(shown, "*** is wrong") {
		t.Fatalf("got %s with %s", got.Row.Status, shown)
	}
	for _, form := range []string{"s3cret", url.QueryEscape(secret), base64.StdEncoding.EncodeToString([]byte("user:" + secret))[8:20]} {
		if strings.Contains(shown, form) {
			t.Errorf("%q shows in %s", form, shown)
		}
	}
}
