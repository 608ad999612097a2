// Package machine is the pure state machine: it has no I/O, no clock and no randomness.
//
// Decide evaluates expressions and returns events. Apply folds an event into a State and evaluates
// nothing: events carry results, so old history folds the same under any later release. What is
// still to do is read off the state, so recovery is loading it and dispatching what is open.
package machine

import (
	"context"
	"time"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Evaluator evaluates expressions.
type Evaluator interface {
	Eval(ctx context.Context, e *expr.Expr, env expr.Env) (any, error)
}

// Machine decides for one instance. It is for one goroutine at a time.
type Machine struct {
	Plan      *dsl.Plan
	Evaluator Evaluator
	Limits    limits.Limits
	// Secrets are those of the plan's that exist.
	Secrets map[string]any
	// Version is the product's, for $runtime.
	Version string
	// Queues has an instance of a capped workflow wait for an Admit.
	Queues bool

	meter *value.Meter
}

// Input is something that an instance must react to.
type Input interface {
	// decide may refuse only before it has emitted anything.
	decide(d *decision) *problem.Problem
}

// Decide returns the events that follow from input, and applies them to s as it goes.
//
// A *problem.Problem is a refusal, and leaves s as it was. Any other error is ctx's, and leaves s
// unusable, as does failing to commit the events: load it again.
func (m *Machine) Decide(ctx context.Context, s *State, input Input, now time.Time) ([]Event, error) {
	if m.meter == nil {
		m.meter = value.NewMeter(m.Limits)
	}
	d := &decision{Machine: m, ctx: ctx, state: s, now: now.UTC().Truncate(time.Microsecond), actor: identity.Engine}
	refusal := input.decide(d)
	// An expression that ctx cut short has looked like one that failed.
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if refusal != nil {
		return nil, refusal
	}
	return d.events, nil
}

// decision is one call of Decide.
type decision struct {
	*Machine
	ctx    context.Context
	state  *State
	now    time.Time
	events []Event
	// actor caused the next event. What follows from that one is the engine's doing.
	actor string
	// conceal is what the next event adds to the values that readers must not see.
	conceal []any
}

// emit records a change to x.
func (d *decision) emit(x *Execution, c change) {
	e := Event{Seq: d.state.Seq + 1, Time: d.now, Actor: d.actor, Execution: x.ID, Task: x.Task, change: c}
	if len(d.events) == 0 {
		d.concealSecrets()
	}
	e.Conceal, d.conceal, d.actor = d.conceal, nil, identity.Engine
	if closes(c, x) {
		e.Closes = x
	}
	if err := d.state.Apply(e); err != nil {
		panic(err) // the machine has contradicted itself
	}
	if x.Ask != nil {
		e.Asked = x
	}
	d.events = append(d.events, e)
}

// concealSecrets puts each secret's present value on record, so that it stays masked in this
// history after the secret has been changed or deleted.
func (d *decision) concealSecrets() {
	for _, name := range d.Plan.Secrets {
		if secret, ok := d.Secrets[name]; ok && !d.state.conceals(secret) {
			d.conceal = append(d.conceal, secret)
		}
	}
}

// task is what x is an execution of. The workflow itself counts as a do.
func (d *decision) task(x *Execution) *dsl.Task {
	if x.ID == root {
		return &dsl.Task{Body: &dsl.Do{Tasks: d.Plan.Do}}
	}
	return d.Plan.Tasks[x.Task]
}
