package engine_test

import (
	"context"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/cloudevent"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/internal/webhook"
)

func TestEmittedAndLifecycleEventsReachWebhooks(t *testing.T) {
	c := newCluster(t)
	sent := make(chan webhook.Delivery, 10)
	c.store.DeliverWebhooks(func(_ context.Context, d webhook.Delivery) error {
		sent <- d
		return nil
	})
	hook := record.Webhook{Name: "all", URL: "https://hooks.example/", Events: []string{"shop.*", "io.serverlessworkflow.workflow.faulted.v1"}}
	if _, _, err := c.store.SetWebhook(t.Context(), user, hook, ""); err != nil {
		t.Fatal(err)
	}
	c.setSecret("key", "hunter2")
	c.node().start(`use: {secrets: [key]}
do:
  - unwanted: {emit: {event: {with: {type: other}}}}
  - say: {emit: {event: {with: {type: shop.ordered, data: '${ $secrets.key }'}}}}
  - fail: {raise: {error: {type: 'https://example.com/e', status: 500, detail: '${ $secrets.key }'}}}`, nil)

	got := map[any]any{}
	for range 2 {
		var event map[string]any
		if body := receive(t, sent).Body; value.DecodeInto(body, &event) != nil || cloudevent.Check(event) != nil || strings.Contains(string(body), "hunter2") {
			t.Fatalf("got %s", body)
		}
		got[event["type"]] = event["data"]
	}
	if got["shop.ordered"] != "***" || value.At(got["io.serverlessworkflow.workflow.faulted.v1"], "error", "status") != 500 {
		t.Errorf("got %v", got)
	}
}
