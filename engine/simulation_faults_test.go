package engine_test

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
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

// disturbances is how many crashes, hand-overs, partitions and pauses a run has.
const disturbances = 8

type simulation struct {
	scenario
	t     *testing.T
	db    *simulatedDatabase
	keys  engine.Keys
	began time.Time
	// auditor has stopped, so it only reads. It does so at once, and with no fault.
	auditor *engine.Engine
	// stormy has messages get lost, and come late or twice.
	stormy     atomic.Bool
	background sync.WaitGroup

	mu      sync.Mutex
	draws   map[string]int
	nodes   [3]*simulatedNode
	joined  int
	crashes int
	trace   []string
	promises
}

// simulatedNode is an engine with its way to the database, and with the task type probe.
type simulatedNode struct {
	*engine.Engine
	sim  *simulation
	name string
	slot int
	// While cut, it loses every message. While frozen, it sends and hears nothing.
	cutUntil, frozenUntil atomic.Int64
	gone                  atomic.Bool
}

func newSimulation(t *testing.T, c scenario) *simulation {
	return &simulation{
		scenario: c, t: t, keys: keyring.Ephemeral(), began: time.Now(), db: newSimulatedDatabase(), draws: map[string]int{},
		promises: promises{ends: map[record.Ref]record.Status{}, answers: map[record.TaskRef]string{}},
	}
}

func (s *simulation) run() {
	defer engine.UseIDs(func() uuid.UUID { return uuid.NewSHA1(uuid.Nil, fmt.Append(nil, s.draw(1<<62, "id"))) })()
	s.auditor = s.start(&simulatedNode{sim: s})
	s.auditor.Stop()
	for slot := range s.nodes {
		s.join(slot)
	}
	defer s.stop()
	var clients sync.WaitGroup
	s.startClients(&clients)
	if s.crashAt == 0 {
		s.stormy.Store(true)
		for range disturbances {
			s.dawdle(4*time.Second, "disturbance")
			s.disturb()
			s.checkViews()
		}
		s.stormy.Store(false)
	}
	clients.Wait()
	s.checkEnds()
}

func (s *simulation) stop() {
	s.background.Wait()
	for _, n := range s.nodes {
		n.Stop()
	}
	s.background.Wait()
	slices.Sort(s.trace) // what happens in one instant has no order
}

// draw returns a number below n, which depends only on the seed, on what it is for, and on how often that has drawn.
func (s *simulation) draw(n int, purpose ...any) int {
	key := fmt.Sprint(purpose...)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.draws[key]++
	sum := sha256.Sum256(fmt.Append(nil, s.seed, key, " ", s.draws[key]))
	return int(binary.BigEndian.Uint64(sum[:]) % uint64(n))
}

func (s *simulation) upTo(most time.Duration, purpose ...any) time.Duration {
	return time.Duration(1 + s.draw(int(most), purpose...))
}

func (s *simulation) dawdle(most time.Duration, purpose ...any) { time.Sleep(s.upTo(most, purpose...)) }

// mishap is true one time in n, during the storm.
func (s *simulation) mishap(n int, purpose ...any) bool {
	return s.stormy.Load() && s.draw(n, "mishap", purpose) == 0
}

func (s *simulation) note(format string, args ...any) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.trace = append(s.trace, fmt.Sprintf("%015.9f ", time.Since(s.began).Seconds())+fmt.Sprintf(format, args...))
}

func (s *simulation) anyNode(purpose ...any) *simulatedNode {
	slot := s.draw(len(s.nodes), "node", purpose)
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.nodes[slot]
}

func (s *simulation) start(n *simulatedNode) (e *engine.Engine) {
	config := engine.Config{
		Store: &connection{simulatedDatabase: s.db, node: n}, Keys: s.keys, Types: []tasks.Type{n}, Logger: slog.New(slog.DiscardHandler),
		MaxInstances: 1 + s.draw(10, n.name, "seats"), MaxCalls: 2 + s.draw(10, n.name, "calls"), ShutdownGrace: time.Second,
	}
	for e == nil {
		e, _ = engine.Start(s.t.Context(), config)
	}
	return e
}

func (s *simulation) join(slot int) {
	s.mu.Lock()
	s.joined++
	n := &simulatedNode{sim: s, slot: slot, name: fmt.Sprint("node", s.joined)}
	s.mu.Unlock()
	n.Engine = s.start(n)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.nodes[slot] = n
}

// disturb has a node crash or hand over, or be cut off or frozen for longer or shorter than a takeover takes.
func (s *simulation) disturb() {
	n, until := s.anyNode("victim"), time.Now().Add(s.upTo(12*time.Second, "length")).UnixNano()
	kind := []string{"crashes", "hands over", "is cut off", "freezes"}[s.draw(4, "kind")]
	switch s.note("%s %s", n.name, kind); kind {
	case "crashes":
		n.crash()
	case "hands over":
		n.leave()
	case "is cut off":
		n.cutUntil.Store(max(n.cutUntil.Load(), until))
	default:
		n.frozenUntil.Store(max(n.frozenUntil.Load(), until))
	}
}

func (n *simulatedNode) crash() {
	n.cutUntil.Store(time.Now().Add(24 * time.Hour).UnixNano())
	n.sim.mu.Lock()
	n.sim.crashes++
	n.sim.mu.Unlock()
	n.leave()
}

func (n *simulatedNode) leave() {
	if n.gone.CompareAndSwap(false, true) {
		n.sim.background.Go(n.Stop)
		n.sim.background.Go(func() { n.sim.join(n.slot) })
	}
}

// travel takes the time of one message between the node and the database, and says whether it is lost.
func (n *simulatedNode) travel(ctx context.Context, what string) error {
	if n.name == "" {
		return nil
	}
	if err := n.pass(ctx, 0, what); err != nil {
		return err
	}
	if time.Now().UnixNano() < n.cutUntil.Load() || n.sim.mishap(25, n.name, what) {
		return errCut
	}
	return nil
}

// pass lets so much time pass, and a little more, and any for which the node is frozen.
func (n *simulatedNode) pass(ctx context.Context, length time.Duration, what string) error {
	err := sleep(ctx, length+n.sim.upTo(20*time.Millisecond, n.name, what))
	for thaw := n.frozenUntil.Load(); time.Now().UnixNano() < thaw; thaw = n.frozenUntil.Load() {
		time.Sleep(time.Until(time.Unix(0, thaw)) + n.sim.upTo(time.Millisecond, n.name, what))
		err = ctx.Err()
	}
	return err
}

func sleep(ctx context.Context, length time.Duration) error {
	select {
	case <-time.After(length):
	case <-ctx.Done():
	}
	return ctx.Err()
}

func (*simulatedNode) Spec() tasks.Spec {
	return tasks.Spec{Name: "probe", Schema: []byte(`{"type": "object"}`)}
}

// Run fails the first try of a call that asks for that. Now and then its result comes very late.
func (n *simulatedNode) Run(ctx context.Context, call *tasks.Call) (tasks.Result, error) {
	take, _ := duration.Parse(call.Arguments["take"])
	if n.sim.mishap(20, "late", call.Key) {
		take += n.sim.upTo(10*time.Second, call.Key)
	}
	if err := n.pass(ctx, take, call.TraceParent); err != nil {
		return tasks.Result{}, err
	}
	n.sim.note("%s called %s %s", n.name, call.Instance, call.Task)
	n.sim.mu.Lock()
	defer n.sim.mu.Unlock()
	if n.sim.draws["try "+call.Key]++; call.Arguments["fail"] != nil && n.sim.draws["try "+call.Key] == 1 {
		return tasks.Result{}, problem.Connection("the probe failed")
	}
	return tasks.Result{Output: call.Arguments["give"]}, nil
}
