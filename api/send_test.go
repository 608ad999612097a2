package api_test

import (
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/value"
)

const anEvent = `{"specversion": "1.0", "id": "1", "source": "/test", "type": "paid"}`

var (
	_ = guarded(client.SendEvent, owners, 404, func(t *testing.T, w *world) client.SendEventParams {
		event := map[string]any{"specversion": "1.0", "id": "1", "source": "/test", "type": "paid"}
		return client.SendEventParams{InstanceID: waiting(t, w).InstanceID, Event: event}
	})
	_ = guardedRoute("POST /v1/events", operators, 200, func(t *testing.T, _ *world, user apitest.User) outcome {
		reply := user.Send(t, "POST /v1/events", anEvent, "Content-Type", "application/cloudevents+json")
		if reply.Status == 202 {
			reply.Status = 200
		}
		return outcome{reply.Status, reply.Body}
	})
)

func TestEventsInEachHTTPMode(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	user := w.users[admin]
	name := w.Publish("hears", "do: [{hear: {listen: {to: {any: [], until: length == 3}}}}]")
	id := apitest.Must(t, user, client.Start, client.StartParams{Name: name}).ID
	route := "POST /v1/events?instanceId=" + id

	for _, reply := range []apitest.Reply{
		user.Send(t, route, "9007199254740993", "Content-Type", "application/json", "ce-specversion", "1.0", "ce-id", "a", "ce-source", "/t", "ce-type", "t"),
		user.Send(t, route, `[{"specversion": "1.0", "id": "b", "source": "/t", "type": "t", "data": 2}]`, "Content-Type", "application/cloudevents-batch+json"),
		user.Send(t, "POST /v1/events", anEvent, "Content-Type", "application/cloudevents+json"),
	} {
		if reply.Status != 202 {
			t.Fatalf("got %d: %s", reply.Status, reply.Body)
		}
	}
	got := apitest.Must(t, user, client.GetInstance, client.GetInstanceParams{InstanceID: id, Wait: "PT1M"})
	if output := string(value.Encode(got.Output)); output != "[9007199254740993,2,null]" {
		t.Errorf("got %s", output)
	}
	if reply := user.Send(t, "POST /v1/events?instanceid="+id, anEvent, "Content-Type", "application/cloudevents+json"); reply.Status != 422 {
		t.Errorf("a misspelt instanceId gave %d", reply.Status)
	}
}
