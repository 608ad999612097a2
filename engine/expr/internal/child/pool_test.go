package child

import (
	"context"
	"errors"
	"os"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/internal/problem"
)

const memory = 32 << 20

func init() {
	Serve(func(request []byte, start func()) []byte {
		start()
		switch string(request) {
		case "env":
			return []byte(strings.Join(os.Environ(), " "))
		case "hang":
			select {}
		case "panic":
			panic("on request")
		case "recurse":
			var down func(int) int
			down = func(n int) int { return down(n+1) + 1 }
			down(0)
		case "grow":
			for kept := [][]byte{}; ; runtime.KeepAlive(kept) {
				kept = append(kept, make([]byte, 1<<20))
			}
		}
		return []byte(strconv.Itoa(os.Getpid()))
	})
}

func newPool(t *testing.T, limit time.Duration) *Pool {
	t.Parallel()
	p := NewPool(limit, memory)
	t.Cleanup(p.Close)
	return p
}

func call(t *testing.T, p *Pool, request string) string {
	answer, err := p.Call(t.Context(), []byte(request))
	if err != nil {
		t.Error(err)
	}
	return string(answer)
}

func alive(pid string) bool {
	n, _ := strconv.Atoi(pid)
	return syscall.Kill(n, 0) == nil
}

func TestChildSeesOnlyTheMarker(t *testing.T) {
	if env := call(t, newPool(t, time.Minute), "env"); env != marker+"="+strconv.Itoa(memory) {
		t.Errorf("its environment is %s", env)
	}
}

func TestChildrenAreFewAndEndWithThePool(t *testing.T) {
	p := newPool(t, time.Minute)
	var pids sync.Map
	var calls sync.WaitGroup
	for range 50 {
		calls.Go(func() { pids.Store(call(t, p, "pid"), true) })
	}
	calls.Wait()
	p.Close()
	count := 0
	for pid := range pids.Range {
		if count++; alive(pid.(string)) || count > cap(p.turns) {
			t.Errorf("child %d, process %s, should not exist", count, pid)
		}
	}
}

func TestAChildsDeathIsAnError(t *testing.T) {
	p := newPool(t, time.Minute)
	for request, want := range map[string]string{"panic": "ended (exit status 2)", "recurse": "memory limit", "grow": "memory limit"} {
		if _, err := p.Call(t.Context(), []byte(request)); problem.As(err) == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", request, err)
		}
		call(t, p, "pid")
	}
}

func TestAnIdleChildThatDiedIsReplaced(t *testing.T) {
	p := newPool(t, time.Minute)
	first := call(t, p, "pid")
	if again := call(t, p, "pid"); again != first {
		t.Errorf("process %s was not used again", first)
	}
	p.idle[0].kill()
	if call(t, p, "pid") == first {
		t.Error("a dead child answered")
	}
}

func TestAnIdleChildStops(t *testing.T) {
	p := newPool(t, time.Minute)
	p.idleTime = time.Millisecond
	for pid := call(t, p, "pid"); alive(pid); {
		runtime.Gosched()
	}
}

func TestABusyChildEndsWithItsParent(t *testing.T) {
	t.Parallel()
	child, err := spawn(t.Context(), memory)
	if err != nil {
		t.Fatal(err)
	}
	err = writeFrame(child.stdin, []byte("hang"))
	_, started := readFrame(child.stdout)
	// The kernel closes the pipe when a parent dies, however it dies.
	if err := errors.Join(err, started, child.stdin.Close(), child.cmd.Wait()); err != nil {
		t.Error(err)
	}
}

func TestQueueingIsNotTimed(t *testing.T) {
	p := newPool(t, time.Second)
	p.turns = make(chan struct{}, 1)
	p.turns <- struct{}{}
	waiting, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := p.Call(waiting, []byte("pid")); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled call: %v", err)
	}
	// The turn is held for the whole time limit, by a call that runs into it.
	var queued sync.WaitGroup
	queued.Go(func() { call(t, p, "pid") })
	other := NewPool(p.time, memory)
	defer other.Close()
	if _, err := other.Call(t.Context(), []byte("hang")); err == nil || !problem.From(err).IsLimit() {
		t.Errorf("a call that hangs: %v", err)
	}
	<-p.turns
	queued.Wait()
}
