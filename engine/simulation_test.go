package engine_test

import (
	"context"
	"flag"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/engine/internal/machinetest"
	"github.com/light-workflow/light-workflow/internal/duration"
	"github.com/light-workflow/light-workflow/internal/keyring"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/tasks"
)

var seeds = flag.Uint64("seeds", 40, "how many seeds TestSimulation runs")

// TestSimulation runs real engines on a simulated clock and database, under crashes, partitions,
// hand-overs, lost requests and lost replies. A seed fixes the workflows and the mix of faults, but
// not the order in which goroutines run, so a failure may need -count to show again.
func TestSimulation(t *testing.T) {
	t.Parallel()
	machinetest.New(t, machinetest.Generate(0)) // what is set up once must not belong to the first seed's bubble
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { synctest.Test(t, func(t *testing.T) { simulate(t, seed) }) })
	}
}

type simulation struct {
	t    *testing.T
	db   *simulatedDatabase
	keys engine.Keys
	// calm ends the faults.
	calm atomic.Bool

	mu     sync.Mutex
	random *rand.Rand
	nodes  []*simulatedNode
	tries  map[string]int
}

type simulatedNode struct {
	*engine.Engine
	// cut loses every request. A node that has crashed stays cut.
	cut atomic.Bool
}

func simulate(t *testing.T, seed uint64) {
	s := &simulation{
		t: t, keys: keyring.Ephemeral(), random: rand.New(rand.NewPCG(seed, 2)), tries: map[string]int{},
		db: &simulatedDatabase{definitions: map[string]record.Definition{}, instances: map[record.Ref]*simulatedInstance{}, heartbeats: map[string]time.Time{}},
	}
	s.nodes = []*simulatedNode{s.join(), s.join(), s.join()}
	var clients, all sync.WaitGroup
	ends := make([]record.Status, 6)
	refs := make([]record.Ref, len(ends))
	for i := range ends {
		published := must[engine.Published](t)(s.nodes[0].Publish(t.Context(), user, machinetest.Generate(seed*100+uint64(i)), nil))
		clients.Go(func() { refs[i], ends[i] = s.use(published) })
	}
	for range 8 {
		time.Sleep(time.Duration(s.intN(4000)) * time.Millisecond)
		s.disturb(&all)
	}
	s.calm.Store(true)
	clients.Wait()
	all.Wait()

	for i, ref := range refs {
		s.check(ref, ends[i])
	}
	if len(s.db.instances) != len(refs) {
		t.Errorf("%d keys made %d instances", len(refs), len(s.db.instances))
	}
	for _, n := range s.nodes {
		n.Stop()
	}
}

func (s *simulation) intN(n int) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.random.IntN(n)
}

func (s *simulation) anyNode() *simulatedNode {
	i := s.intN(3)
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.nodes[i]
}

func (s *simulation) join() *simulatedNode {
	n := &simulatedNode{}
	travel := func(ctx context.Context) error {
		if err := sleep(ctx, time.Duration(s.intN(20_000))*time.Microsecond); err != nil {
			return err
		}
		if n.cut.Load() || !s.calm.Load() && s.intN(25) == 0 {
			return errCut
		}
		return nil
	}
	config := engine.Config{
		Store: &connection{simulatedDatabase: s.db, before: travel, after: travel}, Keys: s.keys, Types: []tasks.Type{s},
		Logger: slog.New(slog.DiscardHandler), MaxInstances: 1 + s.intN(6), MaxCalls: 2 + s.intN(10), ShutdownGrace: time.Second,
	}
	for n.Engine == nil {
		n.Engine, _ = engine.Start(s.t.Context(), config)
	}
	return n
}

// disturb crashes a node, stops one, or cuts one off for longer or shorter than a takeover takes.
func (s *simulation) disturb(background *sync.WaitGroup) {
	i, kind := s.intN(3), s.intN(3)
	n := s.nodes[i]
	if kind == 0 {
		length := time.Duration(s.intN(12)) * time.Second
		if n.cut.CompareAndSwap(false, true) {
			background.Go(func() {
				time.Sleep(length)
				n.cut.Store(false)
			})
		}
		return
	}
	n.cut.Store(kind == 1)
	background.Go(n.Stop)
	heir := s.join()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.nodes[i] = heir
}

// use starts an instance and commands it, as a client that tries again until it gets an answer.
// It returns the end that it was promised, if any.
func (s *simulation) use(published engine.Published) (ref record.Ref, end record.Status) {
	insist := func(request func(*engine.Engine) (engine.Instance, error)) (engine.Instance, error) {
		for {
			time.Sleep(time.Duration(s.intN(2000)) * time.Millisecond)
			got, err := request(s.anyNode().Engine)
			if err == nil || problem.HasStatus(err, http.StatusConflict) {
				return got, err
			}
		}
	}
	start := engine.StartRequest{Name: published.Name, Version: published.Version, Input: map[string]any{"n": 1}, IdempotencyKey: published.Version}
	started, err := insist(func(e *engine.Engine) (engine.Instance, error) { return e.StartInstance(s.t.Context(), user, start) })
	if err != nil {
		s.t.Errorf("starting %s: %v", published.Version, err)
	}
	ref = started.Row.Ref
	switch s.intN(3) {
	case 0:
		_, _ = insist(func(e *engine.Engine) (engine.Instance, error) { return e.Suspend(s.t.Context(), user, ref) })
		_, _ = insist(func(e *engine.Engine) (engine.Instance, error) { return e.Resume(s.t.Context(), user, ref) })
	case 1:
		cancelled, _ := insist(func(e *engine.Engine) (engine.Instance, error) { return e.Cancel(s.t.Context(), user, ref) })
		end = cancelled.Row.Status
	}
	return ref, end
}

func (s *simulation) check(ref record.Ref, promised record.Status) {
	n := node{s.anyNode().Engine, s.t}
	got := n.get(ref, 0)
	for waited := 0; !got.Row.Status.Ended() && waited < 200; waited++ {
		got = n.get(ref, 5*time.Second)
	}
	if status := got.Row.Status; !status.Ended() || promised != "" && status != promised || got.Row.Owner != "" {
		s.t.Errorf("%s is %s (promised %q), owned by %q, and waits on %+v", got.Row.Version, status, promised, got.Row.Owner, got.WaitingOn)
		return
	}
	if verdict, err := n.Verify(s.t.Context(), ref); err != nil || !verdict.Intact {
		s.t.Errorf("%s does not verify: %+v, %v", got.Row.Version, verdict, err)
	}
}

func (*simulation) Spec() tasks.Spec {
	return tasks.Spec{Name: "probe", Schema: []byte(`{"type": "object"}`)}
}

func (s *simulation) Run(ctx context.Context, call *tasks.Call) (tasks.Result, error) {
	take, _ := duration.Parse(call.Arguments["take"])
	if err := sleep(ctx, take); err != nil {
		return tasks.Result{}, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.tries[call.Key]++; call.Arguments["fail"] != nil && s.tries[call.Key] == 1 {
		return tasks.Result{}, problem.Connection("the probe failed")
	}
	return tasks.Result{Output: call.Arguments["give"]}, nil
}
