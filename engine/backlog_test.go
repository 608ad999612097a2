package engine_test

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

const oneCall = "do: [{work: {call: gate, with: {n: '${ .n }'}}}]"

func TestAFloodQueuesIsRefusedAndStarvesNobody(t *testing.T) {
	c := newCluster(t)
	n := c.node(func(config *engine.Config) { config.MaxInstances, config.MaxBacklog = 4, 3 })
	n.publish("main", oneCall)
	start := func(i int) (engine.Instance, error) {
		return n.StartInstance(t.Context(), user, engine.StartRequest{Name: "test.main", Input: map[string]any{"n": i}, IdempotencyKey: fmt.Sprint(i)})
	}
	var flood []record.Ref
	var refusal error
	for refusal == nil && len(flood) < 20 {
		var started engine.Instance
		if started, refusal = start(len(flood)); refusal == nil {
			flood = append(flood, started.Row.Ref)
		}
	}
	// A count that is under way can take one instance for two.
	if wantStatus(t, refusal, http.StatusTooManyRequests); problem.As(refusal).RetryAfter() == 0 || len(flood) < 4 || len(flood) > 5 {
		t.Fatalf("after %d starts: %+v", len(flood), refusal)
	}
	if repeat, err := start(0); err != nil || repeat.Row.Ref != flood[0] {
		t.Fatalf("a repeat got %+v, %v", repeat.Row, err)
	}
	stuck := []*gateCall{c.call(), c.call()}

	neighbour := identity.Principal{Tenant: "neighbour", User: "ann"}
	must[engine.Published](t)(n.Publish(t.Context(), neighbour, []byte(`{document: {dsl: 1.0.3, namespace: test, name: main, version: 1.0.0},
		do: [{nap: {wait: PT4S}}, {work: {call: gate, with: {give: served}}}]}`), nil))
	n.wantOutput(must[engine.Instance](t)(n.StartInstance(t.Context(), neighbour, engine.StartRequest{Name: "test.main"})).Row.Ref, `"served"`)

	for i := 2; i < len(flood); i++ {
		if got := n.get(flood[i], 0); got.Row.Status != record.Pending || got.WaitingOn[0].Kind != "queue" {
			t.Fatalf("instance %d is %s, waiting on %+v", i, got.Row.Status, got.WaitingOn)
		}
		stuck[0].answer <- "done"
		if stuck[0] = c.call(); stuck[0].Arguments["n"] != i {
			t.Fatalf("instance %v came before %d", stuck[0].Arguments["n"], i)
		}
	}
	stuck[0].answer <- "done"
	stuck[1].answer <- "done"
	for _, ref := range flood {
		n.wantOutput(ref, `"done"`)
	}
}

func TestAnotherNodeTakesTheBacklog(t *testing.T) {
	c := newCluster(t)
	full := c.node(func(config *engine.Config) { config.MaxInstances = 1 })
	full.start(oneCall, nil)
	c.call()
	cancelled, waiting := full.start(oneCall, nil), full.start(oneCall, nil)
	if got := must[engine.Instance](t)(full.Cancel(t.Context(), user, cancelled)); got.Row.Owner != "" {
		t.Errorf("a cancelled instance is owned by %q", got.Row.Owner)
	}
	other := c.node()
	c.call().answer <- 1
	other.wantOutput(waiting, "1")
}
