package main

import (
	"net/http"
	"net/http/httptest"
	"os/exec"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/pgtest"
	"github.com/light-workflow/light-workflow/internal/postgres"
)

func TestKilledNodeIsTakenOver(t *testing.T) {
	t.Parallel()
	c := underLoad(t, newShell(t))
	victim := c.nodes[0]
	if err := victim.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	_ = victim.Wait()
	c.release()

	repeats := c.finish()
	for _, id := range victim.held {
		if repeats[id] == 0 {
			t.Errorf("%s had a call in flight at the kill, and it was not made again", id)
		}
	}
}

func TestNodesOutliveAPostgreSQLCrash(t *testing.T) {
	t.Parallel()
	s, database := newShell(t), pgtest.Server(t)
	s.env = append(s.env, "DATABASE_URL="+database.URL(postgres.DefaultDatabase))
	c := underLoad(t, s)
	database.Crash()
	c.release() // these answers come when they cannot be recorded
	for _, node := range c.nodes {
		c.awaitReadiness(node, http.StatusServiceUnavailable)
	}
	if err := database.Restart(t.Context()); err != nil {
		t.Fatal(err)
	}
	for _, node := range c.nodes {
		c.awaitReadiness(node, http.StatusOK)
	}
	c.finish()
}

func TestSIGTERMUnderLoadRepeatsNoCall(t *testing.T) {
	t.Parallel()
	c := underLoad(t, newShell(t))
	leaver := c.nodes[0]
	if err := leaver.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	c.awaitReadiness(leaver, http.StatusServiceUnavailable)
	c.release()
	if err := leaver.Wait(); err != nil {
		t.Errorf("serve: %v", err)
	}
	if repeats := c.finish(); len(repeats) > 0 {
		t.Errorf("calls were repeated: %v", repeats)
	}
}

// cluster is two nodes on one database, with users who keep starting testdata/ledger.yaml on both.
type cluster struct {
	*testing.T
	nodes   [2]*member
	ledger  *ledger
	release func()

	users    sync.WaitGroup
	stopped  atomic.Bool
	mu       sync.Mutex
	accepted []string
}

type member struct {
	*exec.Cmd
	url    string
	client *client.Client
	// held are instances of this node that are half done, with a call in flight until release.
	held []string
}

func underLoad(t *testing.T, s *shell) *cluster {
	l := &ledger{held: make(chan struct{}), release: make(chan struct{}), entries: map[string][]entry{}}
	c := &cluster{T: t, ledger: l, release: sync.OnceFunc(func() { close(l.release) })}
	service := httptest.NewServer(l)
	t.Cleanup(func() {
		c.release()
		c.stopUsers()
		service.Close()
	})
	for i := range c.nodes {
		cmd, url := s.serve("--service", "ledger.example="+service.URL, "--load", "testdata/ledger.yaml", "--shutdown-grace", "5m")
		c.nodes[i] = &member{Cmd: cmd, url: url, client: s.operator("default", url)}
	}
	for _, node := range c.nodes {
		for range 4 {
			id, err := c.start(node, true)
			if err != nil {
				t.Fatal(err)
			}
			node.held = append(node.held, id)
			select {
			case <-l.held:
			case <-time.After(2 * time.Minute):
				t.Fatalf("%s never came to its held call", id)
			}
			c.users.Go(func() { c.keepStarting(node) })
		}
	}
	c.awaitStarts(40)
	return c
}

func (c *cluster) start(node *member, hold bool) (id string, err error) {
	instance, err := client.Start.Call(c.Context(), node.client, client.StartParams{Name: "t.ledger", Input: map[string]any{"hold": hold}})
	if err == nil {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.accepted = append(c.accepted, instance.ID)
	}
	return instance.ID, err
}

// keepStarting is one user. A fault may fail any request: only what was accepted is promised.
func (c *cluster) keepStarting(node *member) {
	for !c.stopped.Load() {
		id, err := c.start(node, false)
		if err == nil {
			_, err = client.GetInstance.Call(c.Context(), node.client, client.GetInstanceParams{InstanceID: id, Wait: "PT1S"})
		}
		if err != nil {
			time.Sleep(50 * time.Millisecond)
		}
	}
}

func (c *cluster) stopUsers() {
	c.stopped.Store(true)
	c.users.Wait()
}

func (c *cluster) await(what string, done func() bool) {
	c.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			c.Fatalf("gave up waiting for %s", what)
		}
	}
}

func (c *cluster) awaitStarts(more int) {
	c.Helper()
	count := func() int {
		c.mu.Lock()
		defer c.mu.Unlock()
		return len(c.accepted)
	}
	goal := count() + more
	c.await("instances to be accepted", func() bool { return count() >= goal })
}

func (c *cluster) awaitReadiness(node *member, status int) {
	c.Helper()
	c.await("/readyz to say "+http.StatusText(status), func() bool { return statusOf(c.T, node.url+"/readyz") == status })
}

// finish lets the load go on past the fault, and then checks every instance through the second
// node. It returns how many calls were repeated, for each instance that had a repeat.
func (c *cluster) finish() (repeats map[string]int) {
	c.awaitStarts(40)
	c.stopUsers()
	// A start may have been recorded though its reply was lost. That instance must finish too.
	api, ids := c.nodes[1].client, slices.Clone(c.accepted)
	for instance, err := range client.All(c.Context(), api, client.ListInstances, client.ListInstancesParams{}) {
		if err != nil {
			c.Fatal(err)
		}
		ids = append(ids, instance.ID)
	}
	slices.Sort(ids)
	ids = slices.Compact(ids)

	repeats = map[string]int{}
	for _, id := range ids {
		if extra := c.check(api, id) - ledgerSteps; extra > 0 {
			repeats[id] = extra
		}
	}
	c.Logf("%d instances, %d of them acknowledged, %d with a repeated call", len(ids), len(c.accepted), len(repeats))
	return repeats
}

// check waits for an instance to complete, and returns how many calls it made.
func (c *cluster) check(api *client.Client, id string) int {
	instance, err := client.GetInstance.Call(c.Context(), api, client.GetInstanceParams{InstanceID: id, Wait: "PT2M"})
	if err != nil || instance.Status != "completed" {
		c.Fatalf("%s has not completed: %+v, %v", id, instance, err)
	}
	history := historyOf(c.T, api, id)
	verdict, err := client.VerifyInstance.Call(c.Context(), api, client.InstanceParams{InstanceID: id})
	if err != nil || !verdict.Intact || verdict.Events != int64(len(history)) {
		c.Errorf("%s has %d events, and its verdict is %+v, %v", id, len(history), verdict, err)
	}
	var recorded []int
	for _, event := range history {
		if event.Type == "task.completed" && event.Name == "post" {
			serial, _ := event.Data["output"].(int)
			recorded = append(recorded, serial)
		}
	}
	calls := c.ledger.callsOf(id)
	if err := checkCalls(calls, recorded); err != nil || len(recorded) != ledgerSteps {
		c.Errorf("%s recorded %d steps: %v", id, len(recorded), err)
	}
	return len(calls)
}
