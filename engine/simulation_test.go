package engine_test

import (
	"flag"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/light-workflow/light-workflow/engine/internal/machinetest"
)

// The simulator runs three real engines on a simulated clock and database. Whatever varies is drawn
// from the seed and from what it is drawn for, never from a shared stream, and every message takes
// its own number of nanoseconds. So the order in which goroutines wake is nearly always the seed's too.
//
// These tests are not parallel: they replace the engine's source of ids.
var (
	seeds     = flag.Uint64("seeds", 200, "how many seeds TestSimulation runs")
	firstSeed = flag.Uint64("seed", 0, "the first of them")
	showTrace = flag.Bool("trace-faults", false, "log each simulated commit, call and fault")
)

// scenario is one run. If crashAt is set, the only fault is that the node which makes that commit crashes.
type scenario struct {
	seed        uint64
	crashAt     int
	crashBefore bool
}

func (c scenario) run(t *testing.T) (s *simulation) {
	machinetest.New(t, machinetest.Generate(0)) // what is set up once must not belong to a bubble
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	synctest.Test(t, func(t *testing.T) {
		s = newSimulation(t, c)
		defer func() {
			if *showTrace {
				t.Log(strings.Join(s.trace, "\n"))
			}
		}()
		s.run()
	})
	return s
}

func TestSimulation(t *testing.T) {
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		if !t.Run(fmt.Sprint(seed), func(t *testing.T) { scenario{seed: seed}.run(t) }) {
			t.Fatalf("to see it again: go test ./engine -run 'TestSimulation$' -seed %d -seeds 1 -trace-faults", seed)
		}
	}
}

func TestSimulationOfACrashAtEveryCommit(t *testing.T) {
	for seed := *firstSeed; seed < *firstSeed+1+*seeds/1000; seed++ {
		commits := scenario{seed: seed, crashAt: -1}.run(t).db.commits
		for at := 1; at <= commits; at++ {
			for _, before := range []bool{true, false} {
				t.Run(fmt.Sprintf("%d/%d/%t", seed, at, before), func(t *testing.T) {
					if s := (scenario{seed, at, before}).run(t); s.crashes != 1 {
						t.Errorf("%d nodes crashed", s.crashes)
					}
				})
			}
		}
	}
}

// Goroutines that wake in one instant can still race, so not every seed repeats: 249 may not.
func TestSimulationRepeatsFromItsSeed(t *testing.T) {
	var other []string
	for seed := range uint64(10) {
		first, again := scenario{seed: seed}.run(t).trace, scenario{seed: seed}.run(t).trace
		for i := range min(len(first), len(again)) {
			if first[i] != again[i] {
				t.Fatalf("seed %d had\n%s\nand then\n%s", seed, first[i], again[i])
			}
		}
		if len(first) != len(again) || slices.Equal(first, other) {
			t.Fatalf("seed %d had %d entries and then %d, and the seed before had %d", seed, len(first), len(again), len(other))
		}
		other = first
	}
}
