package dsl

import (
	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/lease"
)

// Body is what a task does: a pointer to one of the types below.
type Body interface{ body() }

// Do runs a list.
type Do struct{ Tasks List }

// Set gives a value.
type Set struct{ Value *expr.Expr }

// Switch chooses what runs next. The first case whose When holds wins, and else the one without a When.
type Switch struct{ Cases []Case }

// Case is one choice of a Switch.
type Case struct {
	Name string
	When *expr.Expr
	Then Then
}

// For runs a list once for each item.
type For struct {
	// Each and At name the variables, with the defaults filled in.
	Each, At  string
	In, While *expr.Expr
	// Concurrency is zero for a loop whose iterations feed one another.
	Concurrency int
	Do          List
}

// Fork runs its branches at once.
type Fork struct {
	Branches []*Task
	Compete  bool
}

// Try runs a list and catches its errors.
type Try struct {
	Tasks  List
	Filter ErrorFilter
	// As names the error's variable, with the default filled in.
	As               string
	When, ExceptWhen *expr.Expr
	Retry            *Retry
	Do               List
	Then             Then
}

// ErrorFilter is catch.errors.with. A zero field matches anything.
type ErrorFilter struct {
	Type, Instance, Title, Detail string
	Status                        int
}

// Raise faults. Error gives an object with type, status and optionally title, detail and data.
type Raise struct{ Error *expr.Expr }

// Wait pauses. Duration gives a duration.
type Wait struct{ Duration *expr.Expr }

// Call runs a task type. Arguments gives an object.
type Call struct {
	Type      string
	Arguments *expr.Expr
	// Runner is what the call asks of a runner, or nil if the server makes it.
	Runner *lease.Request
}

// Function runs an entry of use.functions. Arguments, or else the caller's input, is its input.
type Function struct {
	Task      *Task
	Arguments *expr.Expr
}

func (*Do) body()       {}
func (*Set) body()      {}
func (*Switch) body()   {}
func (*For) body()      {}
func (*Fork) body()     {}
func (*Try) body()      {}
func (*Raise) body()    {}
func (*Wait) body()     {}
func (*Call) body()     {}
func (*Function) body() {}
