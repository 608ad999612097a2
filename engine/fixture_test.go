package engine_test

import (
	"context"
	"log/slog"
	"slices"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/keyring"
	"github.com/light-workflow/light-workflow/internal/pgtest"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/store"
	"github.com/light-workflow/light-workflow/tasks"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

var newDatabase = pgtest.Template(func(url string) error { return store.Migrate(context.Background(), url) })

// forever bounds a wait that should be short.
const forever = 2 * time.Minute

var user = identity.Principal{Tenant: "tenant", User: "starter", Roles: []string{identity.Admin}}

// cluster is one database. Its nodes have one task type, gate, whose calls the test answers.
type cluster struct {
	t     *testing.T
	store *store.Store
	calls chan *gateCall
}

type gateCall struct {
	*tasks.Call
	// stopped is closed when the engine no longer wants the call.
	stopped <-chan struct{}
	answer  chan any
}

func (*cluster) Spec() tasks.Spec {
	return tasks.Spec{Name: "gate", Schema: []byte(`{"type": "object"}`)}
}

// Run gives with.give at once if there is one, and otherwise what the test answers.
func (c *cluster) Run(ctx context.Context, call *tasks.Call) (tasks.Result, error) {
	if given, ok := call.Arguments["give"]; ok {
		return tasks.Result{Output: given}, nil
	}
	g := &gateCall{Call: call, stopped: ctx.Done(), answer: make(chan any, 1)}
	c.calls <- g
	select {
	case answer := <-g.answer:
		switch answer := answer.(type) {
		case error:
			return tasks.Result{}, answer
		case func():
			answer()
		}
		return tasks.Result{Output: answer}, nil
	case <-ctx.Done():
		return tasks.Result{}, ctx.Err()
	}
}

func newCluster(t *testing.T) *cluster {
	t.Parallel()
	db, err := store.Open(t.Context(), store.Config{URL: newDatabase(t), Key: keyring.NewKey(), Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(db.Close)
	return &cluster{t: t, store: db, calls: make(chan *gateCall, 1000)}
}

type node struct {
	*engine.Engine
	t *testing.T
}

func (c *cluster) node(adjust ...func(*engine.Config)) node {
	config := engine.Config{
		Store: c.store, Keys: c.store.Keys(), Types: []tasks.Type{c},
		Logger: slog.New(slog.DiscardHandler), ShutdownGrace: time.Millisecond,
	}
	for _, change := range adjust {
		change(&config)
	}
	e, err := engine.Start(c.t.Context(), config)
	if err != nil {
		c.t.Fatal(err)
	}
	c.t.Cleanup(e.Stop)
	return node{e, c.t}
}

func (c *cluster) call() *gateCall { return receive(c.t, c.calls) }

func receive[T any](t *testing.T, from <-chan T) (v T) {
	t.Helper()
	select {
	case v = <-from:
	case <-time.After(forever):
		t.Fatal("nothing came")
	}
	return v
}

func (n node) publish(name, workflow string) {
	n.t.Helper()
	text := "document: {dsl: 1.0.3, namespace: test, name: " + name + ", version: 1.0.0}\n" + workflow
	if _, err := n.Publish(n.t.Context(), user, []byte(text), nil); err != nil {
		n.t.Fatal(err)
	}
}

// start publishes a workflow as test.main, and starts it.
func (n node) start(workflow string, input any) record.Ref {
	n.t.Helper()
	return n.startNamed("main", workflow, input)
}

func (n node) startNamed(name, workflow string, input any) record.Ref {
	n.t.Helper()
	n.publish(name, workflow)
	started, err := n.StartInstance(n.t.Context(), user, engine.StartRequest{Name: "test." + name, Input: input})
	if err != nil {
		n.t.Fatal(err)
	}
	return started.Row.Ref
}

func (n node) get(ref record.Ref, wait time.Duration) engine.Instance {
	n.t.Helper()
	got, err := n.Instance(n.t.Context(), ref, wait)
	if err != nil {
		n.t.Fatal(err)
	}
	return got
}

// wantOutput waits for the instance to complete with the JSON given, and checks its chain.
func (n node) wantOutput(ref record.Ref, want string) {
	n.t.Helper()
	got := n.get(ref, forever)
	if output := string(value.Encode(got.Output)); got.Row.Status != record.Completed || output != want {
		n.t.Fatalf("the instance is %s with %s (%v), want %s", got.Row.Status, output, got.Error, want)
	}
	if verdict, err := n.Verify(n.t.Context(), ref); err != nil || !verdict.Intact {
		n.t.Fatalf("the chain does not verify: %+v, %v", verdict, err)
	}
}

// until follows the instance until it has had the event so many times.
func (n node) until(ref record.Ref, eventType string, times int) {
	n.t.Helper()
	ctx, cancel := context.WithTimeout(n.t.Context(), forever)
	defer cancel()
	_ = n.Follow(ctx, ref, 0, func(events []engine.Event) error {
		if times -= countOf(events, eventType); times <= 0 {
			cancel()
		}
		return nil
	})
	if times > 0 {
		n.t.Fatalf("%d more of %s were expected", times, eventType)
	}
}

func (n node) history(ref record.Ref) []engine.Event {
	n.t.Helper()
	events, more, err := n.Events(n.t.Context(), ref, 0, 1000)
	if err != nil || more {
		n.t.Fatalf("more: %v, error: %v", more, err)
	}
	return events
}

func countOf(events []engine.Event, eventType string) int {
	return len(slices.DeleteFunc(slices.Clone(events), func(e engine.Event) bool { return e.Type != eventType }))
}

func wantStatus(t *testing.T, err error, status int) {
	t.Helper()
	if !problem.HasStatus(err, status) {
		t.Fatalf("got %v, want a problem with status %d", err, status)
	}
}

func must[T any](t *testing.T) func(T, error) T {
	return func(v T, err error) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

func (c *cluster) setSecret(name string, content any) {
	must[record.Secret](c.t)(c.store.SetSecret(c.t.Context(), user, name, content, nil))
}
