package api_test

import (
	"fmt"
	"math/big"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/value"
)

var (
	_ = guarded(client.Start, members, 404, given(client.StartParams{Name: "test.echoes"}))
	_ = guarded(client.GetInstance, owners, 404, func(t *testing.T, w *world) client.GetInstanceParams {
		return client.GetInstanceParams{InstanceID: waiting(t, w).InstanceID}
	})
	_ = guarded(client.ListInstances, members, 200, func(t *testing.T, w *world) client.ListInstancesParams {
		waiting(t, w)
		return client.ListInstancesParams{Paging: client.Paging{Limit: 2}}
	})
	_ = guarded(client.VerifyInstance, owners, 404, waiting)
	_ = guarded(client.CancelInstance, owners, 404, waiting)
	_ = guarded(client.SuspendInstance, operators, 404, waiting)
	_ = guarded(client.ResumeInstance, operators, 404, func(t *testing.T, w *world) client.InstanceParams {
		return client.InstanceParams{InstanceID: apitest.Must(t, w.users[admin], client.SuspendInstance, waiting(t, w)).ID}
	})
)

// waiting is a new instance of the starter's.
func waiting(t *testing.T, w *world) client.InstanceParams {
	return client.InstanceParams{InstanceID: apitest.Must(t, w.users[starter], client.Start, client.StartParams{Name: "test.waits"}).ID}
}

func TestAnInstanceFromStartToEnd(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	user, op, id := w.users[starter], w.users[operator], waiting(t, w)

	got := apitest.Must(t, user, client.GetInstance, client.GetInstanceParams{InstanceID: id.InstanceID, Wait: "PT0.01S"})
	if got.Status != "waiting" || len(got.WaitingOn) != 1 || got.WaitingOn[0].Name != "pause" || !got.WaitingOn[0].Until.After(got.StartedAt) {
		t.Errorf("it should wait on its timer: %+v", got)
	}
	if got := apitest.Must(t, op, client.SuspendInstance, id); got.Status != "suspended" {
		t.Errorf("suspended: %+v", got)
	}
	if got := apitest.Must(t, op, client.ResumeInstance, id); got.Status != "waiting" {
		t.Errorf("resumed: %+v", got)
	}
	ended := make(chan client.Instance)
	go func() {
		// A wait past the cap is cut short, not refused.
		got, _ := client.GetInstance.Call(t.Context(), user.Client, client.GetInstanceParams{InstanceID: id.InstanceID, Wait: "P1D"})
		ended <- got
	}()
	apitest.Must(t, user, client.CancelInstance, id)
	if got := <-ended; got.Status != "cancelled" || !got.Ended() || got.EndedAt.IsZero() {
		t.Errorf("the wait ended with %+v", got)
	}
	apitest.Refused(t, 409, op, client.SuspendInstance, id)
	apitest.Refused(t, 404, op, client.CancelInstance, client.InstanceParams{InstanceID: "no-such-id"})
	apitest.Refused(t, 404, op, client.Start, client.StartParams{Name: "test.echoes", Version: "9.9.9"})
}

func TestListsShowWhatTheCallerMaySee(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	start := func(who persona, name, correlation string) string {
		return apitest.Must(t, w.users[who], client.Start, client.StartParams{Name: name, CorrelationID: correlation, Wait: map[string]string{"test.echoes": "PT1M"}[name]}).ID
	}
	a, b, c := start(starter, "test.waits", "x"), start(stranger, "test.waits", "x"), start(starter, "test.echoes", "")
	for _, test := range []struct {
		who    persona
		params client.ListInstancesParams
		want   []string
	}{
		{starter, client.ListInstancesParams{}, []string{c, a}},
		{author, client.ListInstancesParams{CorrelationID: "x"}, nil},
		{operator, client.ListInstancesParams{}, []string{c, b, a}},
		{operator, client.ListInstancesParams{CorrelationID: "x"}, []string{b, a}},
		{operator, client.ListInstancesParams{Status: "completed"}, []string{c}},
		{operator, client.ListInstancesParams{Name: "test.waits", StartedBy: ours + "starter"}, []string{a}},
	} {
		var got []string
		test.params.Limit = 2
		for instance, err := range client.All(t.Context(), w.users[test.who].Client, client.ListInstances, test.params) {
			if err != nil {
				t.Fatal(err)
			}
			got = append(got, instance.ID)
		}
		if !slices.Equal(got, test.want) {
			t.Errorf("%s, %+v: got %v, want %v", test.who, test.params, got, test.want)
		}
	}
	apitest.Refused(t, 403, w.users[stranger], client.ListInstances, client.ListInstancesParams{StartedBy: ours + "starter"})
}

func TestHeadersOnStart(t *testing.T) {
	t.Parallel()
	received := make(chan http.Header, 4)
	target := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { received <- r.Header }))
	t.Cleanup(target.Close)
	s := apitest.New(t, apitest.Options{})
	name := s.Publish("calls", "do: [{get: {call: http, with: {method: get, endpoint: '"+target.URL+"'}}}]")
	ann, params := s.User("ann"), map[string]any{"name": name, "wait": "PT1M"}

	const trace = "4bf92f3577b34da6a3ce929d0e0e4736"
	headers := []string{"Idempotency-Key", "once", "X-Correlation-Id", "order-7", "traceparent", "00-" + trace + "-00f067aa0ba902b7-01"}
	first := ann.Send(t, "POST /v1/instances", string(value.Encode(params)), headers...)
	if first.At("correlationId") != "order-7" || first.At("status") != "completed" {
		t.Fatalf("started %s", first.Body)
	}
	if got := <-received; got.Get("X-Correlation-Id") != "order-7" || !strings.Contains(got.Get("traceparent"), trace) {
		t.Errorf("the call had the headers %v", got)
	}
	if again := ann.Send(t, "POST /rpc", request(1, "workflow.start", params), headers...); again.At("result", "id") != first.At("id") {
		t.Errorf("the same key gave %s", again.Body)
	}
	apitest.Refused(t, 409, s.User("bob"), client.Start, client.StartParams{Name: name, IdempotencyKey: "once"})

	call := request(1, "workflow.start", params)
	if got := ann.Send(t, "POST /rpc", "["+call+","+call+"]", headers...); got.At("error", "code") != -32600 {
		t.Errorf("one key for a batch gave %s", got.Body)
	}
}

func TestUsersJSONStaysExact(t *testing.T) {
	t.Parallel()
	const text = `{"big":123456789012345678901234567890,"float":1e+21,"nul\u0000":"a\u0000b <&> ☃","odd":9007199254740993}`
	target := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(http.StatusTeapot)
		fmt.Fprint(w, text)
	}))
	t.Cleanup(target.Close)
	s := apitest.New(t, apitest.Options{})
	ann, input := s.User("ann", identity.Admin), object(t, text)
	echo, fails := s.Publish("echoes", echoes), s.Publish("fails", "do: [{get: {call: http, with: {method: get, endpoint: '"+target.URL+"'}}}]")
	same := func(what string, got any) {
		t.Helper()
		if got := string(value.Encode(got)); got != text {
			t.Errorf("%s: got %s", what, got)
		}
	}

	for name, over := range transports {
		got := over(t, ann, s.Handler.Registry().Operations["workflow.start"], map[string]any{"name": echo, "input": input, "wait": "PT1M"})
		same(name+" input", value.At(got.body, "input"))
		same(name+" output", value.At(got.body, "output"))
	}
	instance := apitest.Must(t, ann, client.Start, client.StartParams{Name: echo, Input: input, Wait: "PT1M"})
	same("the client's output", instance.Output)
	events := follow(t, ann, instance.ID, 0)
	same("the last event", events[len(events)-1].Data["output"])
	same("a problem's data", value.At(apitest.Must(t, ann, client.Start, client.StartParams{Name: fails, Wait: "PT1M"}).Error.Data, "body"))

	type order struct {
		ID uint64 `json:"id"`
	}
	got := apitest.Must(t, ann, client.Start, client.StartParams{Name: echo, Input: order{1<<64 - 1}, Wait: "PT1M"})
	if !value.Equal(value.At(got.Output, "id"), new(big.Int).SetUint64(1<<64-1)) {
		t.Errorf("a Go structure came back as %v", got.Output)
	}
}
