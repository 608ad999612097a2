package engine_test

import (
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
)

func TestTwoStartsWithOneKeyMakeOneInstance(t *testing.T) {
	c := newCluster(t)
	nodes := []node{c.node(), c.node()}
	nodes[0].publish("main", "do: [{work: {call: gate, with: {give: done}}}]")
	request := engine.StartRequest{Name: "test.main", IdempotencyKey: "order-1", Input: map[string]any{"n": 1}, Wait: forever}

	started := make([]engine.Instance, 8)
	var racing sync.WaitGroup
	for i := range started {
		racing.Go(func() {
			var err error
			if started[i], err = nodes[i%2].StartInstance(t.Context(), user, request); err != nil {
				t.Error(err)
			}
		})
	}
	racing.Wait()
	for _, got := range started {
		if got.Row.ID != started[0].Row.ID || got.Output != "done" {
			t.Errorf("got instance %s with %v, and the first was %s", got.Row.ID, got.Output, started[0].Row.ID)
		}
	}

	_, err := nodes[0].StartInstance(t.Context(), identity.Principal{Tenant: user.Tenant, User: "other"}, request)
	wantStatus(t, err, http.StatusConflict)
	request.Input = map[string]any{"n": 2}
	_, err = nodes[0].StartInstance(t.Context(), user, request)
	wantStatus(t, err, http.StatusConflict)
}

func TestStartRefuses(t *testing.T) {
	n := newCluster(t).node()
	n.publish("main", "metadata: {lightWorkflow: {startRoles: [author]}}\ninput: {schema: {document: {required: [id]}}}\ndo: [{a: {set: {a: 1}}}]")
	good := map[string]any{"id": 1}
	for _, c := range []struct {
		who     identity.Principal
		request engine.StartRequest
		status  int
	}{
		{user, engine.StartRequest{Name: "test.other"}, http.StatusNotFound},
		{user, engine.StartRequest{Name: "test.main", Version: "2.0.0"}, http.StatusNotFound},
		{identity.Principal{Tenant: "other", User: "starter"}, engine.StartRequest{Name: "test.main", Input: good}, http.StatusNotFound},
		{identity.Principal{Tenant: user.Tenant, User: "clerk"}, engine.StartRequest{Name: "test.main", Input: good}, http.StatusForbidden},
		{user, engine.StartRequest{Name: "test.main"}, http.StatusUnprocessableEntity},
		{user, engine.StartRequest{Name: "test.main", Input: good, CorrelationID: "a\r\nb"}, http.StatusUnprocessableEntity},
		{user, engine.StartRequest{Name: "test.main", Input: map[string]any{"id": strings.Repeat("x", 9<<20)}}, http.StatusRequestEntityTooLarge},
	} {
		_, err := n.StartInstance(t.Context(), c.who, c.request)
		wantStatus(t, err, c.status)
	}
}

func TestAPublishedVersionNeverChanges(t *testing.T) {
	n := newCluster(t).node()
	text := "document: {dsl: 1.0.3, namespace: test, name: main, version: 1.0.0}\ndo: [{a: {set: {a: 1}}}]\n"
	publish := must[engine.Published](t)
	first := publish(n.Publish(t.Context(), user, []byte(text), nil))
	if again := publish(n.Publish(t.Context(), user, []byte("\ufeff"+strings.ReplaceAll(text, "\n", "\r\n")), nil)); again.Digest != first.Digest {
		t.Errorf("the same text, saved on Windows, has the digest %s and not %s", again.Digest, first.Digest)
	}
	_, err := n.Publish(t.Context(), user, []byte(strings.Replace(text, "a: 1", "a: 2", 1)), nil)
	wantStatus(t, err, http.StatusConflict)
}

func TestAFullNodeQueuesInstances(t *testing.T) {
	c := newCluster(t)
	n := c.node(func(config *engine.Config) { config.MaxInstances = 1 })
	first := n.start("do: [{work: {call: gate}}]", nil)
	busy := c.call()

	second := n.start("do: [{work: {call: gate}}]", nil)
	if got := n.get(second, 0); got.Row.Status != record.Pending || len(got.WaitingOn) != 1 || got.WaitingOn[0].Kind != "queue" {
		t.Fatalf("got %s, waiting on %+v", got.Row.Status, got.WaitingOn)
	}
	busy.answer <- 1
	c.call().answer <- 2
	n.wantOutput(first, "1")
	n.wantOutput(second, "2")
}
