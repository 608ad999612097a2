package journal_test

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/engine/internal/journal"
	"github.com/light-workflow/light-workflow/engine/internal/machinetest"
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/keyring"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// shelf is one instance's storage, in memory.
type shelf struct {
	t        *testing.T
	keys     journal.Keys
	writer   *journal.Journal
	row      record.Instance
	commits  []record.Commit
	payloads map[record.Hash][]byte
	snapshot *record.Snapshot
}

func newShelf(t *testing.T, sealed bool) *shelf {
	s := &shelf{t: t, keys: keyring.Ephemeral(), payloads: map[record.Hash][]byte{}}
	s.row.Ref = record.Ref{Tenant: "tenant", ID: uuid.New()}
	if sealed {
		s.row.Key = journal.NewKey(s.keys, s.row.Ref)
	}
	s.writer = s.open()
	return s
}

func (s *shelf) Commits(_ context.Context, _ record.Ref, after int64, limit int) ([]record.Commit, error) {
	later := slices.DeleteFunc(slices.Clone(s.commits), func(c record.Commit) bool { return c.Last <= after })
	return later[:min(limit, len(later))], nil
}

func (s *shelf) Payloads(_ context.Context, _ record.Ref, hashes []record.Hash) (found []record.Payload, _ error) {
	for _, hash := range hashes {
		if body, ok := s.payloads[hash]; ok {
			found = append(found, record.Payload{Hash: hash, Body: body})
		}
	}
	return found, nil
}

func (s *shelf) open() *journal.Journal {
	j, err := journal.Open(s.t.Context(), s.keys, s, s.row)
	if err != nil {
		s.t.Fatal(err)
	}
	return j
}

func (s *shelf) write(state *machine.State, events []machine.Event) {
	a := &record.Append{Instance: s.row}
	s.writer.Write(a, state, events)
	s.row, s.commits = a.Instance, append(s.commits, *a.Commit)
	for _, p := range a.Payloads {
		s.payloads[p.Hash] = p.Body
	}
	if a.Snapshot != nil {
		s.snapshot = a.Snapshot
	}
}

// restart forgets all that is in memory, as a node does when it dies.
func (s *shelf) restart() (*machine.State, error) {
	history := record.History{Instance: s.row, Snapshot: s.snapshot, Commits: s.commits}
	if s.snapshot != nil {
		history.Commits, _ = s.Commits(s.t.Context(), s.row.Ref, s.snapshot.Seq, len(s.commits))
	}
	s.writer = s.open()
	return s.writer.Load(s.t.Context(), history)
}

func (s *shelf) everything() []byte {
	all := slices.Concat(slices.Collect(maps.Values(s.payloads))...)
	for _, c := range s.commits {
		all = append(all, c.Body...)
	}
	if s.snapshot != nil {
		all = append(all, s.snapshot.Body...)
	}
	return all
}

// record runs a workflow to its end, a step a commit.
func (s *shelf) record(workflow string, input any) *machinetest.Run {
	run := machinetest.New(s.t, []byte("document: {dsl: 1.0.3, namespace: test, name: stored, version: 1.0.0}\n"+workflow))
	run.Yield = func() bool { return true }
	run.Committed = func(events []machine.Event) { s.write(run.State, events) }
	if err := run.Finish(input); err != nil || run.State.Ended != record.Completed {
		s.t.Fatalf("%v: %s", err, run.End())
	}
	return run
}

func (s *shelf) mustLoad(want *machine.State) {
	s.t.Helper()
	if got, err := s.restart(); err != nil || !value.Equal(got.Snapshot(), want.Snapshot()) {
		s.t.Fatalf("the loaded state is not the one that was stored: %v", err)
	}
}

// Stopping after any commit, and going on from the stored log or from a snapshot, gives the same
// history and the same end as never stopping.
func TestStoppingChangesNothing(t *testing.T) {
	t.Parallel()
	ends := map[record.Status]int{}
	for seed := range uint64(80) {
		workflow, input := machinetest.Generate(seed), map[string]any{"n": 1}
		// A retry is refused unless the instance has faulted by then.
		commands := []machinetest.Command{{After: 20 * time.Second, Input: machine.Repair{Actor: "operator"}}}
		straight := machinetest.New(t, workflow)
		straight.Commands, straight.Refused = commands, func(*problem.Problem) {}
		if err := straight.Finish(input); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		ends[straight.State.Ended]++

		s, stopped, random := newShelf(t, seed%3 == 0), machinetest.New(t, workflow), rand.New(rand.NewPCG(seed, 1))
		stopped.Commands, stopped.Refused = commands, straight.Refused
		stopped.Yield = func() bool { return random.IntN(2) == 0 }
		stopped.Committed = func(events []machine.Event) {
			s.write(stopped.State, events)
			if random.IntN(4) == 0 {
				s.snapshot = s.writer.SnapshotNow(stopped.State, s.payloads)
			}
			loaded, err := s.restart()
			if err != nil || !value.Equal(loaded.Snapshot(), stopped.State.Snapshot()) {
				t.Fatalf("seed %d: the fold differs after event %d: %v", seed, stopped.State.Seq, err)
			}
			stopped.State = loaded
		}
		if err := stopped.Finish(input); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		same := func(a, b machine.Event) bool {
			return a.Type() == b.Type() && a.Time.Equal(b.Time) && a.Execution == b.Execution && value.Equal(a.Data(), b.Data())
		}
		if stopped.End() != straight.End() || !slices.EqualFunc(stopped.Log, straight.Log, same) {
			t.Fatalf("seed %d: stopping gave\n%s\nand never stopping\n%s", seed, stopped.End(), straight.End())
		}
		// Stopping may make more calls: those that are otherwise cancelled in the commit that opens them.
		for execution, key := range straight.Keys {
			if stopped.Keys[execution] != key {
				t.Fatalf("seed %d: the key of execution %d has changed", seed, execution)
			}
		}
	}
	if ends[record.Completed] < 15 || ends[record.Faulted] < 10 || ends[""] > 0 {
		t.Errorf("the generated workflows ended as %v; they should all end, in both ways", ends)
	}
}

func TestAValueIsStoredOnce(t *testing.T) {
	t.Parallel()
	const megabyte = 1 << 20
	flat, rows := map[string]any{}, []any{}
	for i := range 4000 {
		text := fmt.Sprintf("%0250d", i)
		flat[fmt.Sprint("key", i)], rows = text, append(rows, text)
	}
	loop := func(task string) string {
		return "do: [{loop: {for: {in: '[range(20)]'}, do: [{step: " + task + "}]}}]"
	}
	for name, c := range map[string]struct {
		workflow string
		input    any
	}{
		"long text":           {loop("{set: '${ . + {n: $item} }'}"), map[string]any{"text": strings.Repeat("x", megabyte)}},
		"a wide object":       {loop("{set: '${ . + {n: $item} }'}"), flat},
		"a list that grows":   {loop("{set: '${ . + [$item] }'}"), rows},
		"a call's arguments":  {loop("{call: probe, with: {give: '${ . }'}, export: {as: .}}"), rows},
		"a copy made by hand": {loop("{set: '${ .text | {text: (.[:10] + .[10:])} }'}"), map[string]any{"text": strings.Repeat("x", megabyte)}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newShelf(t, false)
			run := s.record(c.workflow, c.input)
			if stored := len(s.everything()); stored > 2*megabyte {
				t.Errorf("1 MB through 20 tasks took %d bytes", stored)
			}
			s.mustLoad(run.State)
		})
	}
}

func TestUsersValuesComeBackWhole(t *testing.T) {
	t.Parallel()
	input, err := value.Decode([]byte(`{"$": "not a reference", "$+": [[1], [2]], "$*": [{}], "$$": null, "": "\u0000",
		"numbers": [9007199254740993, 123456789012345678901234567890, 1e300, 0.1, -5], "empty": [[], {}, ""]}`))
	if err != nil {
		t.Fatal(err)
	}
	s := newShelf(t, false)
	s.record("do: [{copy: {set: '${ . }'}}]", input)
	if state, err := s.restart(); err != nil || !bytes.Equal(value.Encode(state.Output), value.Encode(input)) {
		t.Errorf("got %s, %v", value.Encode(state.Output), err)
	}
}

const longRun = "do: [{loop: {for: {in: '[range(300)]'}, do: [{step: {set: '${ . }'}}]}}]"

func longInput() any { return map[string]any{"short": "needle", "long": strings.Repeat("needle", 200)} }

func TestASealedInstanceStoresNoClearText(t *testing.T) {
	t.Parallel()
	for _, sealed := range []bool{false, true} {
		s := newShelf(t, sealed)
		run := s.record(longRun, longInput())
		if s.snapshot == nil || len(s.payloads) == 0 {
			t.Fatal("the run should have made a snapshot and payloads")
		}
		if readable := bytes.Contains(s.everything(), []byte("needle")); readable == sealed {
			t.Errorf("sealed: %v, readable: %v", sealed, readable)
		}
		s.mustLoad(run.State)
	}
}

func TestABadSnapshotIsPassedOver(t *testing.T) {
	t.Parallel()
	s := newShelf(t, false)
	run := s.record(longRun, longInput())
	s.snapshot.Body = bytes.ReplaceAll(s.snapshot.Body, []byte("starter"), []byte("someone"))
	s.mustLoad(run.State)
}

func TestDamageIsFound(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		damage func(s *shelf)
		// commit is the index of the one to blame.
		commit int
		detail string
	}{
		"edited": {func(s *shelf) {
			s.commits[3].Body = bytes.Replace(s.commits[3].Body, []byte("step"), []byte("stop"), 1)
		}, 3, "edited"},
		"removed":   {func(s *shelf) { s.commits = slices.Delete(s.commits, 3, 4) }, 3, "missing"},
		"last gone": {func(s *shelf) { s.commits = s.commits[:5] }, 5, "missing"},
		"reordered": {func(s *shelf) {
			a, b := &s.commits[3], &s.commits[4]
			a.Body, a.MAC, b.Body, b.MAC = b.Body, b.MAC, a.Body, a.MAC
		}, 3, "edited or moved"},
		"cut, with the row to match": {func(s *shelf) {
			s.commits = s.commits[:5]
			s.row.Seq, s.row.MAC = s.commits[4].Last, s.commits[4].MAC
		}, 5, "later commits have been removed"},
		"another tenant's": {func(s *shelf) { s.row.Tenant = "other" }, 0, "edited or moved"},
		"value edited": {func(s *shelf) {
			for hash, body := range s.payloads {
				s.payloads[hash] = bytes.Replace(body, []byte("needle"), []byte("noodle"), 1)
			}
		}, 0, "value that event 1 needs has been edited"},
		"value removed": {func(s *shelf) { clear(s.payloads) }, 0, "value that event 1 needs is missing"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newShelf(t, false)
			s.record(strings.Replace(longRun, "300", "5", 1), longInput())
			want := s.commits[c.commit].First
			c.damage(s)
			_, _, err := s.open().Replay(t.Context(), s.row)
			if found := journal.AsDamage(err); found == nil || found.Seq != want || !strings.Contains(found.Detail, c.detail) {
				t.Errorf("got %#v, want %q at event %d", err, c.detail, want)
			}
		})
	}
}
