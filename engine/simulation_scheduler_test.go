package engine_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// serialScheduler runs goroutines one at a time, each until it blocks or ends, and draws which of those
// that can go on is next. So nothing in a simulation needs a lock, and Go's own scheduler decides nothing.
type serialScheduler struct {
	random *rand.Rand
	woken  chan struct{}
	// alive counts the goroutines, and issued their turns.
	alive, issued int
	// running says that one has the turn.
	running atomic.Bool

	// Goroutines that wake together join ready in any order, so it is sorted before each draw.
	mu    sync.Mutex
	ready []turn
}

// turn is numbered before its goroutine starts or blocks, while nothing else runs.
type turn struct {
	number int
	given  chan struct{}
}

func (s *serialScheduler) Go(work func()) {
	s.alive++
	next := s.issue()
	go func() {
		s.await(next)
		defer s.running.Store(false)
		defer func() { s.alive-- }()
		work()
	}()
}

func (s *serialScheduler) Block(wait func()) {
	next := s.issue()
	s.running.Store(false)
	wait()
	s.await(next)
}

func (s *serialScheduler) issue() turn {
	s.issued++
	return turn{s.issued, make(chan struct{})}
}

func (s *serialScheduler) await(t turn) {
	s.mu.Lock()
	s.ready = append(s.ready, t)
	s.mu.Unlock()
	select {
	case s.woken <- struct{}{}:
	default:
	}
	<-t.given
}

// run returns once main and all that it has started have ended. It must be called in a bubble.
func (s *serialScheduler) run(main func()) error {
	s.woken = make(chan struct{}, 1)
	s.Go(main)
	for {
		switch synctest.Wait(); {
		case s.running.Load():
			stacks := make([]byte, 1<<20)
			return fmt.Errorf("a goroutine blocks outside Block, so no seed decides when it goes on:\n%s", stacks[:runtime.Stack(stacks, true)])
		case s.alive == 0:
			return nil
		case !s.giveTurn():
			<-s.woken // only now does the clock move
		}
	}
}

// giveTurn is false if no goroutine can go on.
func (s *serialScheduler) giveTurn() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.ready) == 0 {
		return false
	}
	slices.SortFunc(s.ready, func(a, b turn) int { return cmp.Compare(a.number, b.number) })
	i := s.random.IntN(len(s.ready))
	next := s.ready[i]
	s.ready = slices.Delete(s.ready, i, i+1)
	s.running.Store(true)
	close(next.given)
	return true
}

func TestSimulationOrdersWhatWakesTogetherByItsSeed(t *testing.T) {
	order := func(seed uint64) (woke []int) {
		synctest.Test(t, func(t *testing.T) {
			s := &serialScheduler{random: rand.New(rand.NewPCG(seed, 0))}
			err := s.run(func() {
				for i := range 50 {
					s.Go(func() {
						s.Block(func() { time.Sleep(time.Second) })
						woke = append(woke, i)
					})
				}
			})
			if err != nil {
				t.Error(err)
			}
		})
		return woke
	}
	if first, again, other := order(1), order(1), order(2); len(first) != 50 || !slices.Equal(first, again) || slices.Equal(first, other) {
		t.Errorf("one seed gave\n%v and\n%v, and another\n%v", first, again, other)
	}
}

func TestSimulationRefusesAWaitThatItDoesNotOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, stray := &serialScheduler{random: rand.New(rand.NewPCG(0, 0))}, make(chan struct{})
		defer close(stray)
		if s.run(func() { <-stray }) == nil {
			t.Error("it was let through")
		}
	})
}
