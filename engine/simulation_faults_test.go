package engine_test

import (
	"context"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/duration"
	"github.com/light-workflow/light-workflow/internal/keyring"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/tasks"
)

const (
	// disturbances is how many crashes, hand-overs, partitions and pauses a run has.
	disturbances = 8
	// handOvers is how many a gentle run has.
	handOvers = 30
)

type simulation struct {
	scenario
	t      *testing.T
	random *rand.Rand
	db     *simulatedDatabase
	keys   engine.Keys
	began  time.Time
	// auditor has stopped, so it only reads. It does so at once, and with no fault.
	auditor *engine.Engine
	// stormy has messages get lost, and come late or twice.
	stormy     bool
	background engine.Group

	nodes [3]*simulatedNode
	// joined has every node that there has been.
	joined  []*simulatedNode
	crashes int
	// tries counts the calls that ran to their end, by idempotency key. begun has each execution whose call began.
	tries map[string]int
	begun map[string]bool
	trace []string
	promises
}

// simulatedNode is an engine with its way to the database, and with the task type probe.
type simulatedNode struct {
	*engine.Engine
	sim  *simulation
	name string
	slot int
	// While cut, it loses every message. While frozen, it sends and hears nothing.
	cutUntil, frozenUntil time.Duration
	gone                  bool
}

func newSimulation(t *testing.T, c scenario) *simulation {
	return &simulation{
		scenario: c, t: t, random: rand.New(rand.NewPCG(c.seed, 1)), keys: keyring.Ephemeral(), began: time.Now(),
		db: newSimulatedDatabase(), tries: map[string]int{}, begun: map[string]bool{},
		promises: promises{ends: map[record.Ref]record.Status{}, answers: map[record.TaskRef]string{}},
	}
}

func (s *simulation) run() {
	scheduler := &serialScheduler{random: s.random}
	defer engine.Simulate(func() uuid.UUID { return uuid.NewSHA1(uuid.Nil, fmt.Append(nil, s.random.Uint64())) }, scheduler)()
	if err := scheduler.run(s.play); err != nil {
		panic(err) // the goroutines cannot be ended, and a bubble that has some left panics without a reason
	}
}

func (s *simulation) play() {
	s.auditor = s.start(&simulatedNode{sim: s})
	s.auditor.Stop()
	for slot := range s.nodes {
		s.join(slot)
	}
	defer s.stop()
	var clients engine.Group
	s.startClients(&clients)
	if s.gentle {
		for range handOvers {
			s.dawdle(time.Second)
			s.anyNode().leave()
		}
	} else if s.crashAt == 0 {
		s.stormy = true
		for range disturbances {
			s.dawdle(4 * time.Second)
			s.disturb()
			s.checkViews()
		}
		s.stormy = false
	}
	clients.Wait()
	s.checkEnds()
	s.checkNothingHeld()
	s.note("the next number is %d", s.random.Uint64()) // so traces differ if any draw was made in one run alone
}

func (s *simulation) stop() {
	s.background.Wait()
	for _, n := range s.nodes {
		n.Stop()
	}
	s.background.Wait()
}

func (s *simulation) now() time.Duration { return time.Since(s.began) }

// upTo draws whole milliseconds, so that much happens in one instant, in whatever order is drawn.
func (s *simulation) upTo(most time.Duration) time.Duration {
	return time.Duration(1+s.random.Int64N(most.Milliseconds())) * time.Millisecond
}

func (s *simulation) dawdle(most time.Duration) { sleep(s.upTo(most)) }

func sleep(length time.Duration) { engine.Pause(context.Background(), length) }

// mishap is true one time in n, during the storm.
func (s *simulation) mishap(n int) bool { return s.stormy && s.random.IntN(n) == 0 }

func (s *simulation) note(format string, args ...any) {
	s.trace = append(s.trace, fmt.Sprintf("%8.3f ", s.now().Seconds())+fmt.Sprintf(format, args...))
}

func (s *simulation) anyNode() *simulatedNode { return s.nodes[s.random.IntN(len(s.nodes))] }

func (s *simulation) start(n *simulatedNode) (e *engine.Engine) {
	config := engine.Config{
		Store: &connection{simulatedDatabase: s.db, node: n}, Keys: s.keys, Types: []tasks.Type{n}, Logger: slog.New(slog.DiscardHandler),
		MaxInstances: 1 + s.random.IntN(10), MaxCalls: 2 + s.random.IntN(10), ShutdownGrace: time.Second,
	}
	if s.gentle {
		config.ShutdownGrace = time.Minute
	}
	for e == nil {
		e, _ = engine.Start(s.t.Context(), config)
	}
	return e
}

func (s *simulation) join(slot int) {
	n := &simulatedNode{sim: s, slot: slot, name: fmt.Sprint("node", len(s.joined)+1)}
	s.joined = append(s.joined, n)
	n.Engine = s.start(n)
	s.nodes[slot] = n
}

// disturb has a node crash or hand over, or be cut off or frozen for longer or shorter than a takeover takes.
func (s *simulation) disturb() {
	n, until := s.anyNode(), s.now()+s.upTo(12*time.Second)
	kind := []string{"crashes", "hands over", "is cut off", "freezes"}[s.random.IntN(4)]
	switch s.note("%s %s", n.name, kind); kind {
	case "crashes":
		n.crash()
	case "hands over":
		n.leave()
	case "is cut off":
		n.cutUntil = max(n.cutUntil, until)
	default:
		n.frozenUntil = max(n.frozenUntil, until)
	}
}

func (n *simulatedNode) crash() {
	n.cutUntil = n.sim.now() + 24*time.Hour
	n.sim.crashes++
	n.leave()
}

func (n *simulatedNode) leave() {
	if !n.gone {
		n.gone = true
		n.sim.background.Go(n.Stop)
		n.sim.background.Go(func() { n.sim.join(n.slot) })
	}
}

// travel takes the time of one message between the node and the database, and says whether it is lost.
func (n *simulatedNode) travel(ctx context.Context) error {
	if n.name == "" {
		return nil
	}
	if err := n.pass(ctx, 0); err != nil {
		return err
	}
	if n.sim.now() < n.cutUntil || n.sim.mishap(25) {
		return errCut
	}
	return nil
}

// pass lets so much time pass, and a little more, and any for which the node is frozen.
func (n *simulatedNode) pass(ctx context.Context, length time.Duration) error {
	engine.Pause(ctx, length+n.sim.upTo(20*time.Millisecond))
	for n.sim.now() < n.frozenUntil {
		sleep(n.frozenUntil - n.sim.now())
	}
	return ctx.Err()
}

func (*simulatedNode) Spec() tasks.Spec {
	return tasks.Spec{Name: "probe", Schema: []byte(`{"type": "object"}`)}
}

// Run fails the first try of a call that asks for that. Now and then its result comes very late.
func (n *simulatedNode) Run(ctx context.Context, call *tasks.Call) (tasks.Result, error) {
	if n.sim.gentle && n.sim.begun[call.TraceParent] {
		n.sim.t.Errorf("%s makes the call of %s %s again, though nothing has failed", n.name, call.Instance, call.Task)
	}
	n.sim.begun[call.TraceParent] = true
	n.sim.note("%s calls %s %s", n.name, call.Instance, call.Task)
	take, _ := duration.Parse(call.Arguments["take"])
	if n.sim.mishap(20) {
		take += n.sim.upTo(10 * time.Second)
	}
	if err := n.pass(ctx, take); err != nil {
		return tasks.Result{}, err
	}
	if n.sim.tries[call.Key]++; call.Arguments["fail"] != nil && n.sim.tries[call.Key] == 1 {
		return tasks.Result{}, problem.Connection("the probe failed")
	}
	return tasks.Result{Output: call.Arguments["give"]}, nil
}
