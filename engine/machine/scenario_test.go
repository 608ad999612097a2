package machine_test

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/diff"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/light-workflow/light-workflow/engine/internal/machinetest"
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/duration"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

var update = flag.Bool("update", false, "rewrite the scenarios' histories")

// setup is a scenario's optional setup.yaml.
type setup struct {
	Input    any            `json:"input"`
	Secrets  map[string]any `json:"secrets"`
	Commands []struct {
		After any            `json:"after"`
		Do    string         `json:"do"`
		Event map[string]any `json:"event"`
		// Input and Workflow are a retry's. The workflow is its text.
		Input    any    `json:"input"`
		Workflow string `json:"workflow"`
		person
	} `json:"commands"`
	Limits struct {
		ValueBytes int `json:"valueBytes"`
		Branches   int `json:"branches"`
		Events     int `json:"events"`
	} `json:"limits"`
}

var commands = map[string]machine.Input{
	"cancel": machine.Cancel{Actor: "operator"}, "suspend": machine.Suspend{Actor: "operator"}, "resume": machine.Resume{Actor: "operator"},
}

// TestScenarios runs testdata/scenarios. Each is a workflow, to which a document header is added,
// and the history that it must have.
func TestScenarios(t *testing.T) {
	paths, err := filepath.Glob("../../testdata/scenarios/*.txt")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no scenarios: %v", err)
	}
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".txt"), func(t *testing.T) {
			t.Parallel()
			archive, err := txtar.ParseFile(path)
			if err != nil {
				t.Fatal(err)
			}
			files := map[string][]byte{}
			for _, f := range archive.Files {
				files[f.Name] = f.Data
			}
			got := play(t, files["workflow.yaml"], files["setup.yaml"])
			if *update {
				archive.Files = slices.DeleteFunc(archive.Files, func(f txtar.File) bool { return f.Name == "history" })
				archive.Files = append(archive.Files, txtar.File{Name: "history", Data: got})
				if err := os.WriteFile(path, txtar.Format(archive), 0o644); err != nil {
					t.Fatal(err)
				}
			} else if changes := diff.Diff("want", files["history"], "got", got); changes != nil {
				t.Errorf("%s", changes)
			}
		})
	}
}

func play(t *testing.T, workflow, setupText []byte) []byte {
	header := "document: {dsl: 1.0.3, namespace: test, name: scenario, version: 1.0.0}\n"
	run := machinetest.New(t, append([]byte(header), workflow...))
	s := setup{Input: map[string]any{}}
	l := &run.Machine.Limits
	s.Limits.ValueBytes, s.Limits.Branches, s.Limits.Events = l.ValueBytes, l.Branches, l.Events
	document, err := source.ParseValue("setup.yaml", setupText, limits.Default())
	if err == nil {
		err = value.Into(document.Value, &s)
	}
	if err != nil {
		t.Fatal(err)
	}
	l.ValueBytes, l.Branches, l.Events, run.Machine.Secrets = s.Limits.ValueBytes, s.Limits.Branches, s.Limits.Events, s.Secrets
	for _, c := range s.Commands {
		after, err := duration.Parse(c.After)
		if err != nil {
			t.Fatal(err)
		}
		input := cmp.Or(commands[c.Do], c.input(c.Do))
		if c.Do == "retry" {
			repair := machine.Repair{Actor: "operator", Input: c.Input}
			if c.Workflow != "" {
				repair.Move = &machine.Move{Plan: machinetest.New(t, []byte(strings.Replace(header, "1.0.0", "2.0.0", 1)+c.Workflow)).Machine.Plan}
			}
			input = repair
		}
		if c.Event != nil {
			event := value.Merge(c.Event, map[string]any{"source": "/test"})
			input = machine.Receive{Event: event, Actor: "sender", Broadcast: c.Do == "broadcast"}
		}
		run.Commands = append(run.Commands, machinetest.Command{After: after, Input: input})
	}
	refusals := map[int64]string{}
	run.Refused = func(p *problem.Problem) {
		refusals[run.State.Seq] += fmt.Sprintf("%-7s refused %d: %s\n", run.Now.Sub(machinetest.Epoch), p.Status, p.Detail)
	}
	err = run.Finish(s.Input)
	history := transcript(run, refusals)
	if refusal := problem.As(err); refusal != nil {
		history = fmt.Appendf(history, "refused %d: %s\n", refusal.Status, refusal.Detail)
	}
	return history
}

// transcript writes an event a line, with what a reader needs to judge it. Keys are numbered as they first appear.
func transcript(run *machinetest.Run, refusalsAfter map[int64]string) (out []byte) {
	keys := map[string]int{}
	for _, e := range run.Log {
		line := fmt.Sprintf("%-7s %-18s %s", e.Time.Sub(machinetest.Epoch), e.Type(), e.Name())
		data := e.Shown()
		for _, field := range []string{
			"lane", "retry", "arguments", "idempotencyKey", "explain", "output", "export", "then", "stage", "restart", "version",
			"user", "role", "escalated", "action", "value", "override",
		} {
			if v, ok := data[field]; ok && e.Seq > 1 {
				line += fmt.Sprintf(" %s=%s", field, value.Encode(v))
			}
		}
		if event, ok := data["event"]; ok && e.Emitted() == nil {
			line += fmt.Sprintf(" id=%v", value.At(event, "id"))
		} else if ok {
			line += fmt.Sprintf(" event=%s", value.Encode(event))
		}
		if cause, ok := data["error"]; ok {
			line += fmt.Sprintf(" status=%v", value.At(cause, "status"))
		}
		if _, opens := data["call"]; opens && run.Keys[e.Execution] != "" {
			key := run.Keys[e.Execution]
			if keys[key] == 0 {
				keys[key] = len(keys) + 1
			}
			line += fmt.Sprintf(" key#%d", keys[key])
		}
		if e.Actor != "system" {
			line += " by " + e.Actor
		}
		out = append(out, strings.TrimRight(line, " ")+"\n"+refusalsAfter[e.Seq]...)
	}
	if run.State.Error != nil {
		out = fmt.Appendf(out, "error %s\n", value.Encode(value.From(run.State.Error)))
	}
	return out
}
