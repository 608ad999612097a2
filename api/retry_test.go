package api_test

import (
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/value"
)

const divides = "do: [{first: {set: '${ .n }'}}, {divide: {set: '${ 6 / . }'}}]"

func faulted(t *testing.T, w *world) string {
	start := client.StartParams{Name: w.Publish("divides", divides), Version: "1.0.0", Input: map[string]any{"n": 0}, Wait: "PT1M"}
	return apitest.Must(t, w.users[starter], client.Start, start).ID
}

var (
	_ = guarded(client.RetryInstance, operators, 404, func(t *testing.T, w *world) client.RetryInstanceParams {
		return client.RetryInstanceParams{InstanceID: faulted(t, w)}
	})
	_ = guarded(client.RetryInstances, operators, 200, given(client.RetryInstancesParams{Name: "test.divides", Paging: client.Paging{Limit: 1}}))
)

func TestRetryAndThePast(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	user, id := w.users[admin], faulted(t, w)
	ended := func(id string) client.Instance {
		return apitest.Must(t, user, client.GetInstance, client.GetInstanceParams{InstanceID: id, Wait: "PT1M"})
	}
	apitest.Refused(t, 404, user, client.RetryInstance, client.RetryInstanceParams{InstanceID: id, Version: "9.0.0"})
	apitest.Must(t, user, client.RetryInstance, client.RetryInstanceParams{InstanceID: id, Input: 3})
	if got := ended(id); got.Output != 2 || got.Error != nil {
		t.Fatalf("got %+v", got)
	}
	apitest.Refused(t, 409, user, client.RetryInstance, client.RetryInstanceParams{InstanceID: id})
	for seq, want := range map[int64]string{1: "pending", 3: "running", 6: "faulted"} {
		got := apitest.Must(t, user, client.GetInstance, client.GetInstanceParams{InstanceID: id, At: seq})
		if got.Status != want || value.At(got.Context, "n") != 0 {
			t.Errorf("at event %d it was %+v, and should be %s", seq, got, want)
		}
	}
	apitest.Refused(t, 422, user, client.GetInstance, client.GetInstanceParams{InstanceID: id, At: 99})

	others := []string{faulted(t, w), faulted(t, w)}
	mended := "document: {dsl: 1.0.3, namespace: test, name: divides, version: 2.0.0}\ndo: [{divide: {set: {mended: true}}}]"
	apitest.Must(t, user, client.CreateDefinition, client.CreateDefinitionParams{Definition: mended})
	all := client.RetryInstancesParams{Name: "test.divides", Task: "first", Version: "latest"}
	if page := apitest.Must(t, user, client.RetryInstances, all); len(page.Items) != 0 {
		t.Errorf("none failed in first, but got %+v", page.Items)
	}
	all.Task = "divide"
	apitest.Must(t, user, client.RetryInstances, all)
	for _, id := range others {
		verdict := apitest.Must(t, user, client.VerifyInstance, client.InstanceParams{InstanceID: id})
		if got := ended(id); got.Version != "2.0.0" || value.At(got.Output, "mended") != true || !verdict.Intact {
			t.Errorf("got %+v, %+v", got, verdict)
		}
	}
}
