// Package machinetest runs the state machine for tests, on a virtual clock and with no storage.
package machinetest

import (
	"cmp"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/duration"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
)

// Epoch is when every run starts.
var Epoch = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)

// probe is the one task type of a run. Its call takes a while, fails with each status of fail in
// turn, counted by idempotency key, and then gives a value.
type probe struct {
	Take       any   `json:"take"`
	Fail       []int `json:"fail"`
	RetryAfter int   `json:"retryAfter"`
	Give       any   `json:"give"`
}

var evaluator = expr.NewEvaluator(limits.Default())

// Command is an input that arrives at a time.
type Command struct {
	After time.Duration
	Input machine.Input
}

// Run is one instance.
type Run struct {
	Machine  *machine.Machine
	State    *machine.State
	Now      time.Time
	Log      []machine.Event
	Commands []Command
	// Keys are the idempotency keys of the calls that were made, by execution.
	Keys map[int64]string
	// Yield is given to Advance.
	Yield func() bool
	// Committed, if set, is called with each decision's events, and may put another State in place.
	Committed func(events []machine.Event)
	// Refused, if set, is given each refusal after the start, and the run goes on.
	Refused func(*problem.Problem)

	t     testing.TB
	tries map[string]int
}

// New compiles a workflow whose calls are all `call: probe`.
func New(t testing.TB, text []byte) *Run {
	t.Helper()
	types := []tasks.Spec{{Name: "probe", Schema: []byte(`{"type": "object"}`)}}
	plan, _, err := dsl.Compile(text, dsl.Options{File: "workflow.yaml", Limits: limits.Default(), Types: types})
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return &Run{
		Machine: &machine.Machine{Plan: plan, Evaluator: evaluator, Limits: limits.Default(), Version: "test"},
		State:   &machine.State{}, Now: Epoch, Keys: map[int64]string{}, t: t, tries: map[string]int{},
	}
}

// Finish starts the instance, and runs it until it has ended or nothing more will happen. The error is a refusal.
func (r *Run) Finish(input any) error {
	origin := machine.Origin{ID: "instance-1", StartedBy: identity.Principal{Tenant: "tenant", User: "starter"}, Input: input}
	for next := machine.Input(machine.Start{Origin: origin}); next != nil; next = r.next() {
		err := r.decide(next)
		if refusal := problem.As(err); refusal != nil && r.Refused != nil && r.State.Seq > 0 {
			r.Refused(refusal)
		} else if err != nil {
			return err
		}
	}
	return nil
}

func (r *Run) decide(input machine.Input) error {
	events, err := r.Machine.Decide(r.t.Context(), r.State, input, r.Now)
	r.Log = append(r.Log, events...)
	for _, x := range r.State.Calls() {
		if r.Keys[x.ID] == "" && !r.State.Suspended {
			r.Keys[x.ID] = r.State.Key(x)
		}
	}
	if len(events) > 0 && r.Committed != nil {
		r.Committed(events)
	}
	return err
}

// next moves the clock to the next thing that happens, and returns it.
func (r *Run) next() machine.Input {
	advance := machine.Advance{Yield: r.Yield}
	if r.State.Busy() {
		return advance
	}
	type happening struct {
		at    time.Time
		input func() machine.Input
	}
	var all []happening
	if at := r.State.NextTimer(); !at.IsZero() {
		all = append(all, happening{at, func() machine.Input { return advance }})
	}
	for _, x := range r.State.Calls() {
		var p probe
		if err := value.Into(x.Arguments, &p); err != nil {
			r.t.Fatal(err)
		}
		if take, _ := duration.Parse(cmp.Or(p.Take, any("PT0S"))); r.Keys[x.ID] != "" {
			all = append(all, happening{x.StartedAt.Add(take), func() machine.Input { return r.answer(x, p) }})
		}
	}
	if len(r.Commands) > 0 {
		all = append(all, happening{Epoch.Add(r.Commands[0].After), func() (input machine.Input) {
			input, r.Commands = r.Commands[0].Input, r.Commands[1:]
			return input
		}})
	}
	if len(all) == 0 {
		return nil
	}
	first := slices.MinFunc(all, func(a, b happening) int { return a.at.Compare(b.at) })
	if first.at.After(r.Now) {
		r.Now = first.at
	}
	return first.input()
}

func (r *Run) answer(x *machine.Execution, p probe) machine.Input {
	outcome := machine.Outcome{Output: p.Give}
	key := r.Keys[x.ID]
	if r.tries[key]++; r.tries[key] <= len(p.Fail) {
		status := p.Fail[r.tries[key]-1]
		outcome.Error = problem.Status(status, nil, time.Duration(p.RetryAfter)*time.Second, "the probe answered %d", status)
	}
	return machine.Return{Execution: x.ID, Outcome: outcome}
}

// End describes how the instance stands, for comparing.
func (r *Run) End() string {
	s := r.State
	return fmt.Sprintf("%s at %s\noutput %s\ncontext %s\nerror %s", s.Status(), r.Now.Sub(Epoch),
		value.Encode(s.Output), value.Encode(s.Context), value.Encode(value.From(s.Error)))
}
