// Package dsl compiles a workflow's source into a Plan, and reports every mistake with its position.
// It does no I/O.
package dsl

import (
	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/schema"
)

// Plan is a compiled workflow. It is never changed, and is shared by all its instances.
type Plan struct {
	// Name is namespace.name.
	Name, Version  string
	Title, Summary string
	// Definition is the source as JSON, for $workflow.definition.
	Definition map[string]any
	// Documents are the files that the workflow refers to, by reference.
	Documents map[string][]byte

	Flow          Flow
	Input, Output Stage
	Timeout       *expr.Expr // gives a duration
	Do            List
	// Tasks holds every task, functions too, by JSON Pointer.
	Tasks map[string]*Task

	// Secrets are the names in use.secrets.
	Secrets []string
	// Sealed says that instances are encrypted at rest and masked when read.
	Sealed bool
	// StartRoles, if not empty, are the roles of which whoever starts the workflow needs one.
	StartRoles []string
	// Tool says that the workflow is offered over MCP.
	Tool bool
	// Schedule and Cap may be nil.
	Schedule *Schedule
	Cap      *Cap
}

// Stage is an `input`, `output` or `export`. Either field may be nil.
type Stage struct {
	Schema    *schema.Schema
	Transform *expr.Expr
}

// List is tasks that run one after another.
type List []*Task

// Then is a flow directive: the name of a task in the same list, or one of the constants.
// The empty Then is Continue.
type Then string

// The directives that name no task.
const (
	Continue Then = "continue"
	Exit     Then = "exit"
	End      Then = "end"
)

// Task is one step. An expression that the source does not have is nil.
type Task struct {
	Name, Pointer string
	// Definition is the task's source as JSON, for $task.definition.
	Definition map[string]any
	// Siblings is the list that the task stands in, and Index its place there. A fork's branch
	// and a function each stand alone in a list of their own.
	Siblings List
	Index    int

	If                    *expr.Expr
	Input, Output, Export Stage
	Timeout               *expr.Expr // gives a duration, which bounds each try
	Retry                 *Retry
	Then                  Then
	// IdempotencyKey replaces the key that the engine would make.
	IdempotencyKey *expr.Expr
	// Explain gives the task's `explain` object.
	Explain *expr.Expr
	// Extensions are those whose `extend` fits this task, in declared order.
	Extensions []*Extension

	Body Body
}

// Extension is an entry of use.extensions. The tasks inside one are never extended.
type Extension struct {
	Name          string
	When          *expr.Expr
	Before, After List
}

// Backoff is how the delay between retries grows.
type Backoff string

// The backoffs. The empty one is Constant.
const (
	Constant    Backoff = "constant"
	Linear      Backoff = "linear"
	Exponential Backoff = "exponential"
)

// Retry is a retry policy. Its expressions see the error: under the catch's name, or as $error.
type Retry struct {
	When, ExceptWhen *expr.Expr
	Backoff          Backoff
	// Count is how many retries may follow the first try. Nil sets no bound.
	Count *int
	// These give durations. AttemptLimit bounds each try, and TotalLimit the time from the first
	// try's start until the last one's.
	Delay, JitterFrom, JitterTo, AttemptLimit, TotalLimit *expr.Expr
}
