// Package rehearsal runs workflows with no database, network or waiting: for `test` and `replay`.
// It drives the same state machine as the engine, on a virtual clock, and feeds it a script.
package rehearsal

import (
	"time"

	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// Script is all that the outside world does to one instance.
type Script struct {
	Origin  machine.Origin
	Secrets map[string]any
	// Mocks and Answers are by task name.
	Mocks   map[string]Turns[Mock]
	Answers map[string]Turns[Answer]
	// Commands are in order of time.
	Commands []Command
	// Times, if set, are the only moments at which a timer fires. They are in order.
	Times []time.Time
}

// Turns holds what each execution of a task gets.
type Turns[T any] struct {
	Each []T
	// Repeats says that the one entry is for every execution.
	Repeats bool
}

func (t Turns[T]) at(execution int) (entry T, ok bool) {
	if t.Repeats {
		execution = 0
	}
	if execution >= len(t.Each) {
		return entry, false
	}
	return t.Each[execution], true
}

// Mock is the outcome of one call.
type Mock struct {
	Output any
	Error  *problem.Problem
	Then   string
	// After is how long the call takes, unless it Never returns.
	After time.Duration
	Never bool
}

// Answer is what a person does with one ask.
type Answer struct {
	Value   any
	Comment string
	// By answers only if the assignment lets them. With Override, they answer whatever it says.
	By       identity.Principal
	Override bool
	// After is how long they take, unless they Never answer. They do not answer before At.
	After time.Duration
	At    time.Time
	Never bool
}

// Command is an input that comes at a time, such as an event.
type Command struct {
	At    time.Time
	Input machine.Input
}
