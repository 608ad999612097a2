package engine_test

import (
	"net/http"
	"testing"

	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/record"
)

func TestCancelRacingCompletionHasOneWinner(t *testing.T) {
	c := newCluster(t)
	nodes := []node{c.node(), c.node()}
	for round := range 30 {
		ref := nodes[0].start("do: [{work: {call: gate}}]", nil)
		call := c.call()
		go func() { call.answer <- "done" }()
		_, err := nodes[round%2].Cancel(t.Context(), user, ref)

		want := record.Cancelled
		if err != nil {
			wantStatus(t, err, http.StatusConflict)
			want = record.Completed
		}
		got, events := nodes[0].get(ref, forever), nodes[0].history(ref)
		if got.Row.Status != want || countOf(events, "workflow.cancelled")+countOf(events, "workflow.completed") != 1 {
			t.Fatalf("cancel gave %v, and the instance is %s with %+v", err, got.Row.Status, events)
		}
	}
}

func TestCancelFromAnotherNodeStopsTheCall(t *testing.T) {
	c := newCluster(t)
	owner, other := c.node(), c.node()
	ref := owner.start("do: [{work: {call: gate}}]", nil)
	call := c.call()
	must[engine.Instance](t)(other.Cancel(t.Context(), user, ref))
	receive(t, call.stopped)
	if events := owner.history(ref); events[len(events)-1].Actor != user.User {
		t.Errorf("the last event is %+v", events[len(events)-1])
	}
}

func TestACommandGetsInBetweenABusyOwnersCommits(t *testing.T) {
	c := newCluster(t)
	owner, other := c.node(), c.node()
	ref := owner.start("do: [{spin: {call: gate, with: {give: 1}, then: spin}}]", nil)
	other.until(ref, "task.completed", 10)
	if got := must[engine.Instance](t)(other.Cancel(t.Context(), user, ref)); got.Row.Status != record.Cancelled {
		t.Errorf("got %s", got.Row.Status)
	}
}

func TestAPureLoopCanBeCancelled(t *testing.T) {
	n := newCluster(t).node()
	ref := n.start("do: [{spin: {set: {a: 1}, then: spin}}]", nil)
	if got := must[engine.Instance](t)(n.Cancel(t.Context(), user, ref)); got.Row.Status != record.Cancelled {
		t.Errorf("got %s", got.Row.Status)
	}
}

func TestSuspendKeepsTheOutcomeOfACallInFlight(t *testing.T) {
	c := newCluster(t)
	owner, other := c.node(), c.node()
	ref := owner.start("do: [{first: {call: gate}}, {second: {call: gate, with: {got: '${ . }'}}}]", nil)
	first := c.call()
	must[engine.Instance](t)(other.Suspend(t.Context(), user, ref))
	first.answer <- "kept"
	owner.until(ref, "task.returned", 1)
	if got := owner.get(ref, 0); got.Row.Status != record.Suspended || got.Row.Owner != "" || len(c.calls) > 0 {
		t.Fatalf("the instance is %s, owned by %q, with %d more calls", got.Row.Status, got.Row.Owner, len(c.calls))
	}

	must[engine.Instance](t)(other.Resume(t.Context(), user, ref))
	second := c.call()
	second.answer <- second.Arguments["got"]
	owner.wantOutput(ref, `"kept"`)
}

// The owner has not heard of the suspension, since it gets no hints, and must not refuse on what it remembers.
func TestAnOwnerCatchesUpBeforeItRefuses(t *testing.T) {
	c := newCluster(t)
	owner, other := c.node(withFaults(&faults{deaf: true})), c.node()
	ref := owner.start("do: [{work: {call: gate}}]", nil)
	call := c.call()
	must[engine.Instance](t)(other.Suspend(t.Context(), user, ref))
	must[engine.Instance](t)(owner.Resume(t.Context(), user, ref))
	call.answer <- "done"
	owner.wantOutput(ref, `"done"`)
	if len(c.calls) > 0 {
		t.Error("the call was made again")
	}
}
