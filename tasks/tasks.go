// Package tasks is the contract between the engine and a task type. A task type is one package that
// implements Type, and one line of wiring.
//
// The engine evaluates a task's `with`, commits the result, and only then calls Run with it. Run
// sees plain JSON and no expressions, so the same type serves on a server and on a runner.
//
// JSON here is nil, bool, string, int, *big.Int, float64, []any or map[string]any. It is shared:
// never change it in place.
package tasks

import (
	"context"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// Type is what `call: NAME` runs.
type Type interface {
	// Spec says how a task of this type is written.
	Spec() Spec
	// Run does the work. It is called from many goroutines, and at least once for each task, since
	// a node can die between the work and its commit. It must return soon after ctx ends. An *Error
	// reaches the workflow as it is; any other error becomes a runtime error.
	Run(ctx context.Context, call *Call) (Result, error)
}

// Error is an error that a workflow can catch.
type Error = problem.Problem

// Principal is a user of one tenant.
type Principal = identity.Principal

// Call is one try at one task.
type Call struct {
	// Arguments is `with`, evaluated.
	Arguments map[string]any
	// Input is what `.` was for the task.
	Input any

	// Key is the same across crashes and retries, and differs for each loop iteration and each
	// return to the task. Give it to a service that can use it to do the work only once.
	Key string

	// StartedBy started the instance. Its tenant is the instance's.
	StartedBy Principal
	// Workflow is namespace.name.
	Workflow string
	Instance string
	// Task is the task's JSON Pointer.
	Task          string
	CorrelationID string
	// TraceParent is a W3C traceparent header for this call.
	TraceParent string

	// Secrets are those that the workflow lists in use.secrets.
	Secrets map[string]any
	// Documents are the files that were published with the workflow, by reference.
	Documents map[string][]byte

	// Mask hides the instance's secrets and sensitive answers in JSON. The engine always sets it.
	Mask func(v any) any
	// Note adds an event to the instance's history, ahead of the task's result. The engine always
	// sets it. Types that start with "workflow." or "task." are the engine's own, and are dropped.
	Note func(eventType string, data map[string]any)
}

// Result is what a task gave.
type Result struct {
	// Output is JSON.
	Output any
	// Then, if set, replaces the task's `then`, and its `output` and `export` are not applied.
	// It must come from one of Spec.Targets.
	Then string
	// Scheme is the authorization scheme that the call used, for $authorization.
	Scheme string
}
