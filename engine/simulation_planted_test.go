package engine_test

import (
	"encoding/json"
	"errors"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var planted = flag.Bool("planted", false, "compile bugs into the engine, and see that the simulator finds each")

// TestSimulationFindsPlantedBugs lays each bug over the real source at compile time.
func TestSimulationFindsPlantedBugs(t *testing.T) {
	if !*planted {
		t.Skip("it compiles the engine once for each bug: make simulate runs it")
	}
	for name, bug := range map[string]struct{ file, sound, broken string }{
		"a rival's commit is taken for one's own": {"commit.go", "len(found) == 0 || !bytes.Equal(found[0].MAC, a.Commit.MAC)", "len(found) == 0 && bytes.Equal(nil, a.Commit.MAC)"},
		"a command is answered before its commit": {"turn.go", "	if a != nil {\n", "	if d.answer(); a != nil {\n"},
		"a timer's job is not set again":          {"ownership.go", "!timer.Equal(row.WakeAt) || time.Until(timer) < surelyPending", "row.WakeAt.IsZero()"},
		"a call begins while its node lets go":    {"ownership.go", "		d.flights.withdraw()\n", ""},
		"a seat that was not needed is kept":      {"seat.go", "		d.seats.Give(d.ref.Tenant, 1)\n		return\n", "		return\n"},
		"the worklist misses a task's end":        {"worklist_row.go", "e.Seq == e.Asked.Ask.Last().Seq {", "e.Seq == e.Asked.Ask.Last().Seq && e.Asked.Asking() {"},
	} {
		t.Run(name, func(t *testing.T) {
			path, _ := filepath.Abs(bug.file)
			source, err := os.ReadFile(path)
			if err != nil || strings.Count(string(source), bug.sound) != 1 {
				t.Fatalf("%s no longer has the place for this bug: %v", bug.file, err)
			}
			broken, overlay := filepath.Join(t.TempDir(), bug.file), filepath.Join(t.TempDir(), "overlay.json")
			replacement, err := json.Marshal(map[string]map[string]string{"Replace": {path: broken}})
			err = errors.Join(err, os.WriteFile(overlay, replacement, 0o600),
				os.WriteFile(broken, []byte(strings.Replace(string(source), bug.sound, bug.broken, 1)), 0o600))
			if err != nil {
				t.Fatal(err)
			}
			simulate := func(flags ...string) string {
				output, _ := exec.Command("go", append([]string{"test", "-overlay", overlay, "-vet=off", "-run", "TestSimulation$", "."}, flags...)...).CombinedOutput()
				return string(output)
			}
			failure := regexp.MustCompile(`--- FAIL: TestSimulation/(\d+) .*\n\s*(.*)`)
			output := simulate()
			found := failure.FindStringSubmatch(output)
			if found == nil {
				t.Fatalf("it was not found:\n%s", output)
			}
			if again := failure.FindStringSubmatch(simulate("-seed", found[1], "-seeds", "1")); again == nil || again[2] != found[2] {
				t.Fatalf("seed %s gave %q, and alone %q", found[1], found[2], again)
			}
			t.Logf("seed %s: %.150s", found[1], found[2])
		})
	}
}
