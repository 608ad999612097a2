package engine_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

func cloudEvent(id, eventType string, data any) map[string]any {
	return map[string]any{"specversion": "1.0", "source": "/test", "id": id, "type": eventType, "data": data}
}

func (n node) broadcast(event map[string]any) {
	n.t.Helper()
	if err := n.Broadcast(n.t.Context(), user, event); err != nil {
		n.t.Fatal(err)
	}
}

const awaitsPayment = `do: [{paid: {listen: {to: {one: {with: {type: paid}, correlate: {order: {from: .data.order, expect: '${ .order }'}}}}}}}]`

func TestABroadcastGoesOnlyToThoseWhoCorrelate(t *testing.T) {
	c := newCluster(t)
	idle := c.node(withFaults(&faults{idle: true}))
	var refs []record.Ref
	for order := range 3 {
		refs = append(refs, idle.start(awaitsPayment, map[string]any{"order": order}))
	}
	if waits := idle.get(refs[1], 0).WaitingOn; len(waits) != 1 || waits[0].Detail != "an event of type paid with order 1" {
		t.Errorf("it is waiting on %+v", waits)
	}
	idle.broadcast(cloudEvent("a", "paid", map[string]any{"order": 1}))
	if got := must[[]uuid.UUID](t)(c.store.Recipients(t.Context(), user.Tenant, 1, uuid.Nil, 10)); len(got) != 1 || got[0] != refs[1].ID {
		t.Fatalf("the event is for %v, and should be for %s alone", got, refs[1].ID)
	}
	// A repeat, and another tenant's event, reach nobody.
	idle.broadcast(cloudEvent("a", "paid", map[string]any{"order": 2}))
	if err := idle.Broadcast(t.Context(), identity.Principal{Tenant: "other", User: "u"}, cloudEvent("b", "paid", map[string]any{"order": 2})); err != nil {
		t.Fatal(err)
	}
	idle.broadcast(cloudEvent("c", "paid", map[string]any{"order": 2, "third": true}))

	n := c.node()
	n.wantOutput(refs[1], `[{"order":1}]`)
	n.wantOutput(refs[2], `[{"order":2,"third":true}]`)
	must[engine.Instance](t)(n.Cancel(t.Context(), user, refs[0]))
	if shapes := must[[]string](t)(c.store.Shapes(t.Context(), user.Tenant, "paid")); len(shapes) > 0 {
		t.Errorf("ended instances still listen: %v", shapes)
	}
}

func TestBroadcastsArriveInOrder(t *testing.T) {
	c := newCluster(t)
	nodes := []node{c.node(), c.node()}
	ref := nodes[0].start("do: [{hear: {listen: {to: {any: [{with: {type: tick}}], until: length == 40}}}}]", nil)
	var want []any
	for i := range 40 {
		nodes[i%2].broadcast(cloudEvent(fmt.Sprint(i), "tick", i))
		want = append(want, i)
	}
	nodes[0].wantOutput(ref, string(value.Encode(want)))
}

func TestAReplyToAnEmitCannotBeMissed(t *testing.T) {
	n := newCluster(t).node()
	n.startNamed("responder", `do:
  - serve:
      listen: {to: {any: [{with: {type: ping}}], until: 'false'}}
      foreach: {do: [{reply: {emit: {event: {with: {type: pong, data: '${ $item }'}}}}}]}`, nil)
	ref := n.start(`do:
  - rounds:
      for: {in: '[range(10)]'}
      do:
        - ping: {emit: {event: {with: {type: ping, data: '${ $item }'}}}}
        - pong: {listen: {to: {one: {with: {type: pong}, correlate: {round: {from: .data, expect: '${ $item }'}}}}}}`, nil)
	n.wantOutput(ref, "[9]")
}

func TestABranchHearsWhatAnotherEmitsInTheSameCommit(t *testing.T) {
	n := newCluster(t).node()
	ref := n.start(`do:
  - both:
      fork:
        branches:
          - hear: {listen: {to: {one: {with: {type: said, source: /here}}}}}
          - say: {emit: {event: {with: {type: said, source: /here, data: 1}}}}
      output: {as: '.[0]'}`, nil)
	n.wantOutput(ref, "[1]")
}

func TestASealedInstancesEventKeepsItsSecrets(t *testing.T) {
	c := newCluster(t)
	n := c.node()
	c.setSecret("key", "hunter2")
	c.setSecret("own", "unrelated")
	const hears = "do: [{hear: {listen: {to: {any: []}}}}, {use: {call: gate, with: {got: '${ .[0] }'}}}]"
	for name, want := range map[string]string{"open": "it is ***", "sealed": "it is hunter2"} {
		workflow := hears
		if name == "sealed" {
			workflow += "\nuse: {secrets: [own]}"
		}
		ref := n.startNamed(name, workflow, nil)
		n.start("use: {secrets: [key]}\ndo: [{say: {emit: {event: {with: {type: said, data: '${ \"it is \" + $secrets.key }'}}}}}]", nil)
		call := c.call()
		if call.Arguments["got"] != want {
			t.Errorf("the %s instance got %q", name, call.Arguments["got"])
		}
		call.answer <- call.Arguments["got"]
		n.wantOutput(ref, `"it is ***"`)
	}
}

func TestSendingRefusesWhatIsNotACloudEvent(t *testing.T) {
	n := newCluster(t).node()
	wantStatus(t, n.Broadcast(t.Context(), user, map[string]any{"type": "t"}), http.StatusUnprocessableEntity)
	wantStatus(t, n.Broadcast(t.Context(), user, cloudEvent("a", "t", strings.Repeat("x", 9<<20))), http.StatusRequestEntityTooLarge)
	wantStatus(t, n.SendEvent(t.Context(), user, record.Ref{Tenant: user.Tenant, ID: uuid.New()}, cloudEvent("a", "t", 1)), http.StatusNotFound)
}
