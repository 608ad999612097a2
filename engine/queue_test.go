package engine_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

const capped = "metadata: {lightWorkflow: {concurrency: {limit: 1, key: .customer}}}" + gated

func (n node) startFor(customer string) record.Ref {
	n.t.Helper()
	return n.start(capped, map[string]any{"customer": customer})
}

// callOf takes the next call, which must be that instance's.
func (c *cluster) callOf(ref record.Ref) *gateCall {
	c.t.Helper()
	call := c.call()
	if call.Arguments["id"] != ref.ID.String() {
		c.t.Fatalf("instance %s ran, and it was the turn of %s", call.Arguments["id"], ref.ID)
	}
	return call
}

func (n node) wantQueued(ref record.Ref) {
	n.t.Helper()
	if got := n.get(ref, 0); got.Row.Status != record.Pending || !strings.Contains(got.WaitingOn[0].Detail, `at most 1 at once for the key "a"`) {
		n.t.Fatalf("it is %s, and waits on %v", got.Row.Status, got.WaitingOn)
	}
}

func TestACapQueuesInOrderAndNothingJumpsIt(t *testing.T) {
	c := newCluster(t)
	n, other, ok := c.node(), c.node(), must[engine.Instance](t)
	first := n.startFor("a")
	c.callOf(first)
	second, third, fourth := other.startFor("a"), n.startFor("a"), other.startFor("a")
	c.callOf(n.startFor("b")).answer <- 0

	ok(n.Suspend(t.Context(), user, third))
	ok(other.Resume(t.Context(), user, third))
	must[any](t)(nil, n.SendEvent(t.Context(), user, third, map[string]any{"specversion": "1.0", "source": "/", "id": "1", "type": "poke"}))
	ok(n.Cancel(t.Context(), user, second))
	n.wantQueued(third)

	ok(other.Cancel(t.Context(), user, first))
	c.callOf(third).answer <- errors.New("no")
	running := c.callOf(fourth)
	ok(n.Retry(t.Context(), user, third, engine.RetryRequest{}))
	n.wantQueued(third)
	running.answer <- 4
	c.callOf(third).answer <- 3
	n.wantOutput(third, "3")

	_, err := n.StartInstance(t.Context(), user, engine.StartRequest{Name: "test.main"})
	wantStatus(t, err, 422)
}

func TestASlotGoesWithItsInstanceToAnotherNode(t *testing.T) {
	c := newCluster(t)
	n := c.node()
	first := n.startFor("a")
	c.callOf(first)
	second := n.startFor("a")
	n.Stop()
	n = c.node()
	again := c.callOf(first)
	n.wantQueued(second)
	again.answer <- 1
	c.callOf(second)
}

func TestACapHoldsUnderStartsOnSeveralNodes(t *testing.T) {
	c := newCluster(t)
	nodes := []node{c.node(), c.node()}
	nodes[0].publish("main", "metadata: {lightWorkflow: {concurrency: {limit: 3}}}\ntimeout: {after: PT1H}"+gated)
	const starts = 30
	for i := range starts {
		go func() { _, _ = nodes[i%2].StartInstance(t.Context(), user, engine.StartRequest{Name: "test.main"}) }()
	}
	open := []*gateCall{c.call(), c.call(), c.call()}
	for range starts - len(open) {
		running := 0
		for _, row := range c.instances() {
			if row.Status == record.Running {
				running++
			}
		}
		if running != len(open) {
			t.Fatalf("%d are running", running)
		}
		open[0].answer <- 0
		open = append(open[1:], c.call())
	}
}

func TestTimeInTheQueueIsNotPartOfTheTimeout(t *testing.T) {
	c := newCluster(t)
	n := c.node()
	workflow := "timeout: {after: '${ .timeout }'}\n" + capped
	c.callOf(n.start(workflow, map[string]any{"customer": "a", "timeout": "PT1H"}))
	second := n.start(workflow, map[string]any{"customer": "a", "timeout": "PT0.05S"})
	time.Sleep(100 * time.Millisecond)
	n.wantQueued(second)
	must[engine.Instance](t)(n.Cancel(t.Context(), user, c.instances()[1].Ref))
	got := n.get(second, forever)
	if !strings.Contains(value.Text(value.From(got.Error)), "within PT0.05S") || countOf(n.history(second), "task.started") != 1 {
		t.Errorf("got %v after %d events", got.Error, got.Row.Seq)
	}
}
