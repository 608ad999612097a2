package rehearsal

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/limits"
)

// Stage is what runs are performed on.
type Stage struct {
	Evaluator machine.Evaluator
	Limits    limits.Limits
	Version   string
}

// Run is an instance that has ended, or for which the script has nothing more.
type Run struct {
	State *machine.State
	Log   []machine.Event

	script  Script
	machine *machine.Machine
	now     time.Time
	// agenda is what is still to come, in order of time.
	agenda []Command
	// turns counts each task's executions so far, and cued holds those that have been counted.
	turns map[string]int
	cued  map[int64]bool
}

// Perform runs a plan to a script. The run is returned as far as it came, even with an error, which
// says what the script lacked or the machine refused.
func (s Stage) Perform(ctx context.Context, plan *dsl.Plan, script Script) (*Run, error) {
	r := &Run{
		State: &machine.State{}, script: script, now: script.Origin.StartedAt,
		machine: &machine.Machine{Plan: plan, Evaluator: s.Evaluator, Limits: s.Limits, Secrets: script.Secrets, Version: s.Version},
		agenda:  slices.Clone(script.Commands), turns: map[string]int{}, cued: map[int64]bool{},
	}
	// A recorded run waits for its slot as long as it did, and no other run waits for one.
	r.machine.Queues = slices.ContainsFunc(script.Commands, Command.admits)
	for input := machine.Input(machine.Start{Origin: script.Origin}); input != nil; input = r.next() {
		events, err := r.machine.Decide(ctx, r.State, input, r.now)
		if err != nil {
			return r, r.refused(input, err)
		}
		r.Log = append(r.Log, events...)
		for _, e := range events {
			if x := r.State.Open[e.Execution]; x != nil && !r.cued[x.ID] {
				if err := r.cue(ctx, x); err != nil {
					return r, err
				}
			}
		}
	}
	return r, nil
}

func (r *Run) refused(input machine.Input, err error) error {
	switch input := input.(type) {
	case machine.Start:
		return fmt.Errorf("the workflow does not start: %w", err)
	case machine.Answer:
		return fmt.Errorf("the answer to %s is refused: %w", r.State.Open[input.Execution].Name(), err)
	}
	return err
}

// next moves the clock to the next thing that happens, and returns it.
func (r *Run) next() machine.Input {
	if r.State.Busy() {
		return machine.Advance{}
	}
	for {
		timer := r.timer()
		if !timer.IsZero() && (len(r.agenda) == 0 || !timer.After(r.agenda[0].At)) {
			r.now = later(r.now, timer)
			return machine.Advance{}
		}
		if len(r.agenda) == 0 {
			return nil
		}
		first := r.agenda[0]
		if r.agenda = r.agenda[1:]; r.wants(first.Input) {
			r.now = later(r.now, first.At)
			if first.admits() {
				return machine.Admit{Ticket: r.State.Ticket}
			}
			return first.Input
		}
	}
}

func (c Command) admits() bool {
	_, ok := c.Input.(machine.Admit)
	return ok
}

// timer is when the next one fires. In a replay that is as late as it was in the recorded run.
func (r *Run) timer() time.Time {
	const mostLate = time.Minute
	due := r.State.NextTimer()
	if i, _ := slices.BinarySearchFunc(r.script.Times, due, time.Time.Compare); !due.IsZero() && i < len(r.script.Times) {
		if fired := r.script.Times[i]; fired.Sub(due) < mostLate {
			return fired
		}
	}
	return due
}

// wants is false for an input that has come too late to matter.
func (r *Run) wants(input machine.Input) bool {
	switch input := input.(type) {
	case machine.Answer:
		x := r.State.Open[input.Execution]
		return x != nil && x.Asking()
	case machine.Repair:
		return r.State.Error != nil
	}
	return r.State.Ended == ""
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
