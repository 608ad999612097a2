package api_test

import (
	"bufio"
	"fmt"
	"io"
	"reflect"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
)

var (
	_ = guarded(client.GetEvents, owners, 404, func(t *testing.T, w *world) client.GetEventsParams {
		return client.GetEventsParams{InstanceID: waiting(t, w).InstanceID}
	})
	_ = guardedRoute("GET /v1/instances/{instanceId}/events/stream", owners, 404, func(t *testing.T, w *world, user apitest.User) outcome {
		reply := user.Send(t, streamOf(apitest.Must(t, w.users[starter], client.Start, client.StartParams{Name: "test.echoes"}).ID), "")
		return outcome{reply.Status, reply.Body}
	})
)

func streamOf(id string) string { return "GET /v1/instances/" + id + "/events/stream" }

func follow(t *testing.T, user apitest.User, id string, after int64) (events []client.Event) {
	t.Helper()
	for event, err := range user.Client.Follow(t.Context(), id, after) {
		if err != nil {
			t.Fatal(err)
		}
		events = append(events, event)
	}
	return events
}

func TestPagesAndTheStreamTellOneHistory(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	user := w.users[starter]
	id := apitest.Must(t, user, client.Start, client.StartParams{Name: "test.echoes", Wait: "PT1M"}).ID

	var paged []client.Event
	for event, err := range client.All(t.Context(), user.Client, client.GetEvents, client.GetEventsParams{InstanceID: id, After: 1, Paging: client.Paging{Limit: 2}}) {
		if err != nil {
			t.Fatal(err)
		}
		paged = append(paged, event)
	}
	if followed := follow(t, user, id, 1); len(paged) < 3 || paged[0].Seq != 2 || !reflect.DeepEqual(paged, followed) {
		t.Fatalf("paged %+v\nfollowed %+v", paged, followed)
	}
	last := paged[len(paged)-1].Seq
	resumed := user.Send(t, streamOf(id)+"?after=1", "", "Last-Event-ID", fmt.Sprint(last-1))
	if strings.Count(resumed.Body, "data: ") != 1 || !strings.Contains(resumed.Body, fmt.Sprintf("id: %d\n", last)) {
		t.Errorf("resumed with %q", resumed.Body)
	}
	if got := user.Send(t, streamOf(id), "", "Last-Event-ID", fmt.Sprint(last)); got.Status != 204 {
		t.Errorf("past the end: %d", got.Status)
	}
	wantProblem(t, user.Send(t, streamOf(id), "", "Last-Event-ID", "soon"), 422)
	wantProblem(t, user.Send(t, streamOf(id)+"?from=1", ""), 422)
}

func TestFollowRidesOutALostConnection(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	id := waiting(t, w)
	var last client.Event
	for event, err := range w.users[starter].Client.Follow(t.Context(), id.InstanceID, 0) {
		if err != nil || event.Seq != last.Seq+1 {
			t.Fatalf("after %d came %+v, %v", last.Seq, event, err)
		}
		if last = event; event.Seq == 1 {
			w.Server.CloseClientConnections()
			if _, err := w.Config.Engine.Cancel(t.Context(), w.users[operator].Principal, refOf(id.InstanceID)); err != nil {
				t.Fatal(err)
			}
		}
	}
	if last.Type != "workflow.cancelled" || last.Actor != ours+"operator" {
		t.Errorf("the last event is %+v", last)
	}
}

// openStream returns the rest of a stream that has begun.
func openStream(t *testing.T, user apitest.User, id string) func() string {
	response := user.Open(t, streamOf(id), "")
	t.Cleanup(func() { response.Body.Close() })
	body := bufio.NewReader(response.Body)
	if _, err := body.ReadString('{'); err != nil {
		t.Fatal(err)
	}
	return func() string {
		rest, err := io.ReadAll(body)
		if err != nil {
			t.Error(err)
		}
		return string(rest)
	}
}

func TestARevokedTokensStreamEnds(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	id := waiting(t, w)
	rest := openStream(t, w.users[starter], id.InstanceID)
	apitest.Must(t, w.users[admin], client.RevokeToken, client.RevokeTokenParams{TokenID: w.users[starter].TokenID})
	apitest.Must(t, w.users[admin], client.SuspendInstance, id)
	if got := rest(); strings.Contains(got, "workflow.suspended") {
		t.Errorf("it was still sent %s", got)
	}
}
