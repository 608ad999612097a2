package engine

import (
	"context"
	"encoding/binary"
	"errors"
	"net/http"
	"time"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// childRef is the instance that an execution starts. It follows from the two alone, so a repeated
// start finds the first one's child, and a parent can cancel a child that it has not yet heard from.
func childRef(parent record.Ref, execution int64) record.Ref {
	return record.Ref{Tenant: parent.Tenant, ID: uuid.NewSHA1(parent.ID, binary.BigEndian.AppendUint64(nil, uint64(execution)))}
}

// childArguments are those of a dsl.RunWorkflow call.
type childArguments struct {
	Name    string `json:"name"`
	Version string `json:"version"`
	Await   bool   `json:"await"`
	Input   any    `json:"input"`
}

// childStarter returns the work of a run.workflow task.
func (d *driver) childStarter(x *machine.Execution) func(context.Context) machine.Input {
	state, execution, passed := d.in.state, x.ID, x.Input
	arguments := childArguments{Input: passed}
	_ = value.Into(x.Arguments, &arguments) // the compiler made them
	start := machine.Start{Conceal: d.in.concealed(), Origin: machine.Origin{
		StartedBy: state.StartedBy, Input: arguments.Input, CorrelationID: state.CorrelationID, Sealed: state.Sealed, RunnerData: state.RunnerData,
		Headless: state.Headless, Answers: state.Answers,
		TraceParent: traceParent(state.TraceParent, d.ref.ID, execution),
		Parent:      &machine.Parent{ID: state.ID, Execution: execution, Depth: 1, Awaited: arguments.Await},
	}}
	if state.Parent != nil {
		start.Parent.Depth += state.Parent.Depth
	}
	ref := childRef(d.ref, execution)
	return func(ctx context.Context) machine.Input {
		err := d.startChild(ctx, ref, arguments, start)
		// Trouble with the database is the node's, and not a fault of the task.
		for (problem.As(err) == nil && err != nil || problem.HasStatus(err, http.StatusServiceUnavailable)) && pause(ctx, longestPause) {
			err = d.startChild(ctx, ref, arguments, start)
		}
		switch {
		case err != nil:
			return machine.Return{Execution: execution, Outcome: machine.Outcome{Error: notStarted(arguments.Name, err)}}
		case arguments.Await:
			return machine.AwaitChild{Execution: execution, Child: ref.ID.String()}
		}
		return machine.Return{Execution: execution, Outcome: machine.Outcome{Output: passed, Child: ref.ID.String()}}
	}
}

func (e *Engine) startChild(ctx context.Context, ref record.Ref, arguments childArguments, start machine.Start) error {
	if depth, limit := start.Parent.Depth, e.config.Limits.SubWorkflowDepth; depth > limit {
		return problem.Limit("sub-workflows would be nested %d deep, and the limit is %d", depth, limit)
	}
	plan, err := e.startable(ctx, start.StartedBy, arguments.Name, arguments.Version)
	if err != nil {
		return err
	}
	if _, err = e.create(ctx, ref, plan, start); errors.Is(err, record.ErrConflict) {
		_, err = e.store.Instance(ctx, ref)
	}
	return err
}

// notStarted turns the refusal of a start into an error that the parent can catch.
func notStarted(name string, err error) *problem.Problem {
	refusal, kind := problem.From(err), problem.Configuration
	switch refusal.Status {
	case http.StatusRequestEntityTooLarge:
		return refusal
	case http.StatusForbidden:
		kind = problem.Authorization
	case http.StatusUnprocessableEntity:
		kind = problem.Validation
	}
	cause := kind.New("%s could not be started: %s", name, refusal.Detail)
	cause.Errors = refusal.Errors
	return cause
}

// addFamilyJobs has a child's end reach its parent, and a parent's task take its child with it.
// The child of a runner's task is the instance that asks for its approval.
func (in *instance) addFamilyJobs(a *record.Append, events []machine.Event) {
	ref := in.row.Ref
	if parent := in.state.Parent; parent != nil && parent.Awaited && in.state.Ended != "" {
		a.Jobs = append(a.Jobs, record.Job{Kind: record.Report, Ref: ref})
	}
	for _, event := range events {
		task := in.machine.Plan.Tasks[event.Task]
		if task == nil || !event.Interrupts() {
			continue
		}
		if call, ok := task.Body.(*dsl.Call); ok && (call.Type == dsl.RunWorkflow || call.Runner != nil) {
			// The second job is for a start that was under way, and commits after the first has looked.
			job := record.Job{Kind: record.Abandon, Ref: childRef(ref, event.Execution)}
			late := job
			late.At = time.Now().Add(2 * patience)
			a.Jobs = append(a.Jobs, job, late)
		}
	}
}

// report gives a child's end to the task that waits for it.
func (e *Engine) report(ctx context.Context, ref record.Ref) error {
	child, err := e.read(ctx, ref)
	if err != nil || child.state.Ended == "" {
		return err
	}
	state := child.state
	outcome := machine.Outcome{Output: state.Output, Error: state.Error, Child: state.ID}
	if state.Ended == record.Cancelled {
		outcome.Error = problem.Runtime.New("instance %s of %s was cancelled", state.ID, state.Name)
		outcome.Error.Title = "Sub-workflow Cancelled"
	}
	parent, err := uuid.Parse(state.Parent.ID)
	if err != nil {
		return err
	}
	return e.notify(ctx, record.Ref{Tenant: ref.Tenant, ID: parent},
		machine.Return{Execution: state.Parent.Execution, Outcome: outcome, Conceal: state.Concealed, RunnerData: state.RunnerData})
}

// abandon cancels a child that its parent no longer waits for.
func (e *Engine) abandon(ctx context.Context, ref record.Ref) error {
	child, err := e.read(ctx, ref)
	if err != nil || child.state.Ended != "" || !child.state.Parent.Awaited {
		return err
	}
	return e.notify(ctx, ref, machine.Cancel{Actor: identity.Engine})
}
