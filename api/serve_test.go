package api_test

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/coder/websocket"

	"github.com/light-workflow/light-workflow/api"
	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/api/internal/auth"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/pgtest"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

var (
	_ = guardedRoute("GET /healthz", everyone, 200, sending("GET /healthz"))
	_ = guardedRoute("GET /readyz", everyone, 200, sending("GET /readyz"))
	_ = guardedRoute("GET /metrics", everyone, 200, sending("GET /metrics"))
	_ = guardedRoute("GET /openapi.json", everyone, 200, sending("GET /openapi.json"))
)

func sending(route string) func(*testing.T, *world, apitest.User) outcome {
	return func(t *testing.T, _ *world, user apitest.User) outcome {
		reply := user.Send(t, route, "")
		return outcome{reply.Status, reply.Body}
	}
}

func TestWrongParamsAreNamedOnEveryTransport(t *testing.T) {
	t.Parallel()
	s := apitest.New(t, apitest.Options{})
	ann := s.User("ann", identity.Admin)
	for _, test := range []struct{ method, params, location string }{
		{"workflow.start", `{}`, "name"},
		{"workflow.start", `{"name":""}`, "name"},
		{"workflow.start", `{"name":null}`, "name"},
		{"workflow.start", `{"name":7}`, "name"},
		{"workflow.start", `{"name":"a.b","inptu":{}}`, "inptu"},
		{"workflow.start", `{"name":"a.b","Input":{}}`, "Input"},
		{"workflow.start", `{"name":"a.b","wait":"30s"}`, "wait"},
		{"workflow.start", `{"name":"a.b","correlationId":"a\u0000"}`, "correlationId"},
		{"workflow.start", `{"name":"a.b","idempotencyKey":"` + strings.Repeat("k", 1025) + `"}`, "idempotencyKey"},
		{"workflow.createDefinition", `{"definition":"x","documents":{"a":1}}`, "documents.a"},
		{"workflow.listInstances", `{"status":"done"}`, "status"},
		{"workflow.listInstances", `{"limit":1001}`, "limit"},
		{"workflow.listInstances", `{"limit":0}`, "limit"},
		{"workflow.listInstances", `{"limit":"many"}`, "limit"},
		{"workflow.listInstances", `{"limit":99999999999999999999}`, "limit"},
		{"workflow.listInstances", `{"colour":"red"}`, "colour"},
		{"workflow.getEvents", `{"instanceId":"x","cursor":"x"}`, "cursor"},
		{"token.create", `{"user":"bob","roles":["a",1]}`, "roles[1]"},
		{"secret.set", `{"name":"a","value":null}`, "value"},
		{"audit.list", `{"since":"yesterday"}`, "since"},
	} {
		for name, over := range transports {
			got := over(t, ann, s.Handler.Registry().Operations[test.method], object(t, test.params))
			if mistakes, _ := value.At(got.body, "errors").([]any); got.status != 422 || len(mistakes) != 1 || value.At(mistakes[0], "location") != test.location {
				t.Errorf("%s %s %.60s: want %s named, got %s", name, test.method, test.params, test.location, got)
			}
		}
	}
}

func TestEveryRefusalIsAProblem(t *testing.T) {
	t.Parallel()
	small := limits.Default()
	small.ValueBytes, small.DefinitionBytes = 1000, 1000
	s := apitest.New(t, apitest.Options{API: func(c *api.Config) { c.Limits = small }})
	ann, large := s.User("ann", identity.Admin), strings.Repeat(" ", 2001)
	for _, test := range []struct {
		route, body string
		status      int
	}{
		{"GET /docs", "", 404},
		{"GET /v1/instances/", "", 404},
		{"PUT /v1/instances", "", 405},
		{"POST /v1/instances", "{", 400},
		{"POST /v1/instances", "[]", 422},
		{"POST /v1/instances?wait=PT1S", `{"name":"a.b"}`, 422},
		{"POST /v1/instances", large, 413},
		{"POST /rpc", large, 413},
		{"GET /v1/instances?name=%zz", "", 400},
		{"GET /v1/instances?name=%ff", "", 422},
		{"GET /v1/instances?name=a&name=b", "", 422},
		{"GET /v1/instances?cursor=x", "", 422},
		{"GET /v1/instances/%ff%00/events/stream", "", 404},
		{"PUT /v1/secrets/a", `{"name":"b","value":1}`, 422},
	} {
		t.Run(test.route, func(t *testing.T) { wantProblem(t, ann.Send(t, test.route, test.body), test.status) })
	}

	unsized := httptest.NewRequest(http.MethodPost, "/rpc", io.MultiReader(strings.NewReader(large)))
	unsized.Header.Set("Authorization", "bearer "+ann.Token)
	wantProblem(t, recorded(s.Handler, unsized), 413)

	socket := ann.Socket(t)
	if err := socket.Write(t.Context(), websocket.MessageText, []byte(large)); err != nil {
		t.Fatal(err)
	}
	if _, _, err := socket.Read(t.Context()); websocket.CloseStatus(err) != websocket.StatusMessageTooBig {
		t.Errorf("a large message gave %v", err)
	}
}

func recorded(h http.Handler, r *http.Request) apitest.Reply {
	w := httptest.NewRecorder()
	h.ServeHTTP(w, r)
	return apitest.Reply{Status: w.Code, Header: w.Header(), Body: w.Body.String()}
}

func TestAFailureIsLoggedAndNotShown(t *testing.T) {
	t.Parallel()
	s := apitest.New(t, apitest.Options{})
	h, err := api.NewWith(s.Config, func(r *registry.Registry) {
		add := func(name string, handler func() error) {
			registry.Handle(r, client.Operation[client.None, client.None]{Method: name, Route: "POST /" + name}, registry.Members,
				func(context.Context, identity.Principal, client.None) (client.None, error) {
					return client.None{}, handler()
				})
		}
		add("fails", func() error { return errors.New("innards of fails") })
		add("panics", func() error { panic("innards of panics") })
		r.Route(registry.Route{Pattern: "POST /route", Access: registry.Members,
			Serve: func(http.ResponseWriter, *http.Request, auth.Caller) error { panic("innards of route") }})
	})
	if err != nil {
		t.Fatal(err)
	}
	ann := s.User("ann")
	post := func(path, body string) apitest.Reply {
		r := httptest.NewRequest(http.MethodPost, path, strings.NewReader(body))
		r.Header.Set("Authorization", "Bearer "+ann.Token)
		return recorded(h, r)
	}
	for _, name := range []string{"fails", "panics", "route"} {
		reply := post("/"+name, "")
		wantProblem(t, reply, 500)
		_, id, _ := strings.Cut(value.Text(reply.At("detail")), "errorId ")
		if log := s.Log(); strings.Contains(reply.Body, "innards") || !strings.Contains(log, "innards of "+name) || !strings.Contains(log, "errorId="+id+" ") {
			t.Errorf("%s was answered with %s", name, reply.Body)
		}
	}
	batch := post("/rpc", "["+request(1, "panics", nil)+","+request(2, "auth.whoami", nil)+"]")
	if got := gist(batch.At()); got != "[1 -32603/500, 2 ok]" || strings.Contains(batch.Body, "innards") {
		t.Errorf("the batch gave %s", batch.Body)
	}
}

func TestADatabaseOutage(t *testing.T) {
	t.Parallel()
	database := pgtest.Server(t)
	s := apitest.New(t, apitest.Options{Database: database.URL("postgres")})
	ann, name := s.User("ann"), s.Publish("echoes", echoes)
	socket := ann.Socket(t)

	database.Crash()
	// The first requests meet broken connections, and the later ones none.
	for range 6 {
		reply := ann.Send(t, "GET /v1/instances", "")
		if wantProblem(t, reply, 503); reply.Header.Get("Retry-After") == "" {
			t.Errorf("there is no Retry-After in %v", reply.Header)
		}
	}
	if _, err := registry.Call(t.Context(), s.Handler.Registry(), ann.Principal, client.Start, client.StartParams{Name: name}); !problem.HasStatus(err, 503) {
		t.Errorf("a start gave %v", err)
	}
	if got := gist(socket.Send(t, request(1, "auth.whoami", nil)).At()); got != "1 503/503" {
		t.Errorf("the socket gave %s", got)
	}
	if got := ann.Send(t, "GET /healthz", ""); got.Status != 200 {
		t.Errorf("/healthz gave %+v", got)
	}

	if err := database.Restart(t.Context()); err != nil {
		t.Fatal(err)
	}
	if got := gist(socket.Send(t, request(1, "auth.whoami", nil)).At()); got != "1 ok" {
		t.Errorf("afterwards the socket gave %s", got)
	}
}

func TestDrainEndsStreamsAndSockets(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	user, id := w.users[starter], waiting(t, w).InstanceID
	rest, socket := openStream(t, user, id), user.Socket(t)

	w.Handler.Drain()
	rest()
	if _, _, err := socket.Read(t.Context()); websocket.CloseStatus(err) != websocket.StatusGoingAway {
		t.Errorf("the socket ended with %v", err)
	}
	wantProblem(t, user.Send(t, "GET /readyz", ""), 503)
	wantProblem(t, user.Send(t, streamOf(id), ""), 503)
	apitest.Must(t, user, client.GetInstance, client.GetInstanceParams{InstanceID: id})
}
