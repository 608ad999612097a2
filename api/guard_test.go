package api_test

import (
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// A guard says who may call an operation or a plain route, apart from what the server says, and how
// to call it so that it succeeds. Each feature's test file adds its own, and the walk fails for
// anything that has none.
type guard struct {
	allowed []persona
	// foreign is the status that another tenant's admin gets. With 200 they must see nothing of ours.
	foreign int
	// sessionless is a runner that is sent with another's session, and must be told that it is not its own.
	sessionless persona
	// params makes whatever one call needs. send is for a plain route, and returns its status and body.
	params func(*testing.T, *world) any
	send   func(*testing.T, *world, apitest.User) outcome
}

var guards = map[string]guard{}

// guarded adds the guard of an operation.
func guarded[P, R any](operation client.Operation[P, R], allowed []persona, foreign int, params func(*testing.T, *world) P) bool {
	guards[operation.Method] = guard{allowed: allowed, foreign: foreign, params: func(t *testing.T, w *world) any { return params(t, w) }}
	return true
}

// guardedRoute adds the guard of a plain route.
func guardedRoute(pattern string, allowed []persona, foreign int, send func(*testing.T, *world, apitest.User) outcome) bool {
	guards[pattern] = guard{allowed: allowed, foreign: foreign, send: send}
	return true
}

func given[P any](params P) func(*testing.T, *world) P {
	return func(*testing.T, *world) P { return params }
}

type persona string

const (
	anonymous   persona = "anonymous"
	stranger    persona = "stranger" // has a business role, and has started nothing
	starter     persona = "starter"
	author      persona = "author"
	operator    persona = "operator"
	admin       persona = "admin"
	runner      persona = "runner"
	runnerAdmin persona = "runnerAdmin"
	foreigner   persona = "foreigner"
)

var (
	admins        = []persona{admin}
	authors       = []persona{author, admin}
	operators     = []persona{operator, admin}
	owners        = []persona{starter, operator, admin}
	members       = []persona{stranger, starter, author, operator, admin}
	authenticated = append([]persona{runner, runnerAdmin}, members...)
	everyone      = append([]persona{anonymous}, authenticated...)
)

// ours begins every user's name in the world, so a reply that leaks a row shows it.
const ours = apitest.Tenant + "-"

// world is a tenant with something of everything in it.
type world struct {
	*apitest.Service
	users map[persona]apitest.User
}

func newWorld(t *testing.T) *world {
	s := apitest.New(t, apitest.Options{})
	w := &world{s, map[persona]apitest.User{anonymous: s.Bearer(""), foreigner: s.UserOf("globex", "globex-admin", identity.Admin)}}
	for who, roles := range map[persona][]string{
		stranger: {"approver"}, starter: nil, author: {identity.Author}, operator: {identity.Operator}, admin: {identity.Admin},
		runner: {identity.Runner}, runnerAdmin: {identity.Runner, identity.Admin},
	} {
		w.users[who] = s.User(ours+string(who), roles...)
	}
	s.Publish("waits", waits)
	s.Publish("echoes", echoes)
	return w
}

func TestEveryOperationAndRouteIsGuarded(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	served := map[string]bool{}
	for method, operation := range w.Handler.Registry().Operations {
		served[method], served[operation.Route] = true, true
		for name, over := range transports {
			t.Run(method+"/"+name, func(t *testing.T) {
				// Params serve until a call succeeds, which also shows that the refused ones changed nothing.
				var params map[string]any
				w.walk(t, method, func(g guard, user apitest.User) outcome {
					if params == nil {
						params = value.From(g.params(t, w)).(map[string]any)
					}
					got := over(t, user, operation, params)
					if got.status == http.StatusOK {
						params = nil
					}
					return got
				})
			})
		}
	}
	for _, route := range w.Handler.Registry().Routes {
		if !served[route.Pattern] {
			served[route.Pattern] = true
			t.Run(route.Pattern, func(t *testing.T) {
				w.walk(t, route.Pattern, func(g guard, user apitest.User) outcome { return g.send(t, w, user) })
			})
		}
	}
	for name := range guards {
		if !served[name] {
			t.Errorf("%s has a guard, but is not served", name)
		}
	}
}

func (w *world) walk(t *testing.T, name string, call func(guard, apitest.User) outcome) {
	g, ok := guards[name]
	if !ok {
		t.Fatalf("%s has no guard: add one with guarded or guardedRoute, in its feature's test file", name)
	}
	refused := slices.DeleteFunc(slices.Sorted(maps.Keys(w.users)), func(who persona) bool { return slices.Contains(g.allowed, who) })
	for _, who := range append(refused, g.allowed...) {
		want := http.StatusForbidden
		switch {
		case who == foreigner:
			want = g.foreign
		case slices.Contains(g.allowed, who):
			want = http.StatusOK
		case who == anonymous:
			want = http.StatusUnauthorized
		}
		got := call(g, w.users[who])
		if who == g.sessionless {
			want = http.StatusGone
			if got.status == http.StatusUnauthorized { // it has not registered yet
				continue
			}
		}
		if got.status != want {
			t.Errorf("%s: want %d, got %s", who, want, got)
		}
		if who == foreigner && strings.Contains(got.String(), ours) {
			t.Errorf("another tenant was shown %s", got)
		}
	}
}

func TestNothingIsRegisteredWithoutAccess(t *testing.T) {
	t.Parallel()
	for name, add := range map[string]func(*registry.Registry){
		"an operation":       func(r *registry.Registry) { registry.Handle(r, client.WhoAmI, registry.Access{}, nil) },
		"a public operation": func(r *registry.Registry) { registry.Handle(r, client.WhoAmI, registry.Public, nil) },
		"a route":            func(r *registry.Registry) { r.Route(registry.Route{Pattern: "GET /open"}) },
	} {
		func() {
			defer func() {
				if cause, _ := recover().(string); !strings.Contains(cause, "may call it") {
					t.Errorf("%s was not refused for its access: %q", name, cause)
				}
			}()
			add(registry.New(nil, nil))
		}()
	}
}

func TestACallInProcessMeetsTheSameChecks(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	call := func(who persona, params client.StartParams) (client.Instance, error) {
		return registry.Call(t.Context(), w.Handler.Registry(), w.users[who].Principal, client.Start, params)
	}
	instance, err := call(starter, client.StartParams{Name: "test.echoes", Input: map[string]any{"n": 1}, Wait: "PT1M"})
	if err != nil || value.At(instance.Output, "n") != 1 || instance.StartedBy != ours+"starter" {
		t.Errorf("got %+v, %v", instance, err)
	}
	for who, status := range map[persona]int{anonymous: 403, runner: 403, starter: 422} {
		if _, err := call(who, client.StartParams{}); !problem.HasStatus(err, status) {
			t.Errorf("%s: want %d, got %v", who, status, err)
		}
	}
}
