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
// from the seed, and that includes which goroutine runs next.
//
// These tests are not parallel: they replace the engine's scheduler and its source of ids.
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
	// gentle has no fault but hand-overs, with time enough for every call to finish.
	gentle bool
	// threads is GOMAXPROCS, which must make no difference. One is quickest.
	threads int
}

// drawn is a storm for three seeds in four.
func drawn(seed uint64, threads int) scenario {
	return scenario{seed: seed, gentle: seed%4 == 3, threads: threads}
}

func (c scenario) run(t *testing.T) (s *simulation) {
	machinetest.New(t, machinetest.Generate(0)) // what is set up once must not belong to a bubble
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(max(c.threads, 1)))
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
		if !t.Run(fmt.Sprint(seed), func(t *testing.T) { drawn(seed, 1).run(t) }) {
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
					if s := (scenario{seed: seed, crashAt: at, crashBefore: before}).run(t); s.crashes != 1 {
						t.Errorf("%d nodes crashed", s.crashes)
					}
				})
			}
		}
	}
}

func TestSimulationRepeatsFromItsSeed(t *testing.T) {
	var other []string
	for seed := *firstSeed; seed < *firstSeed+1+*seeds/10; seed++ {
		first, again := drawn(seed, 1).run(t).trace, drawn(seed, 4).run(t).trace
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
