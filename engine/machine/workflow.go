package machine

import (
	"time"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// Origin is how an instance came to be.
type Origin struct {
	ID string `json:"id"`
	// Name, Version and Digest are those of the definition.
	Name           string             `json:"name"`
	Version        string             `json:"version"`
	Digest         string             `json:"digest"`
	StartedBy      identity.Principal `json:"startedBy"`
	StartedAt      time.Time          `json:"startedAt"`
	Input          any                `json:"input"`
	IdempotencyKey string             `json:"idempotencyKey,omitempty"`
	CorrelationID  string             `json:"correlationId,omitempty"`
	TraceParent    string             `json:"traceParent,omitempty"`
	Parent         *Parent            `json:"parent,omitempty"`
	// Headless says that no person is waited for: an ask takes the one of Answers under its name, or its default.
	Headless bool           `json:"headless,omitempty"`
	Answers  map[string]any `json:"answers,omitempty"`
	// ScheduledAt is the time of the firing that started it, if one did.
	ScheduledAt time.Time `json:"scheduledAt,omitzero"`
	// Sealed says that the instance is encrypted at rest, and so may hold what it conceals.
	Sealed bool `json:"sealed,omitempty"`
	// RunnerData says that it may hold what a runner gave. Later events can set it too.
	RunnerData bool `json:"runnerData,omitempty"`
}

// Start begins an instance, which stays pending until its first Advance. The machine fills in the
// definition's name and version, and the time. Input that does not fit the schema is refused.
type Start struct {
	Origin
	// Conceal is what a sealed parent hides.
	Conceal []any
}

func (in Start) decide(d *decision) *problem.Problem {
	input, err := d.meter.Admit(in.Input)
	if err != nil {
		return problem.From(err)
	}
	input = d.WithDefaults(input)
	if schema := d.Plan.Input.Schema; schema != nil {
		if misfit := schema.Check("input", input); misfit != nil {
			return misfit.AsRefusal()
		}
	}
	started := &workflowStarted{Origin: in.Origin}
	started.Name, started.Version, started.StartedAt, started.Input = d.Plan.Name, d.Plan.Version, d.now, input

	d.state.Origin = started.Origin // for $workflow
	d.inherit(in.Conceal)
	x := &Execution{ID: root}
	if started.Context, err = d.in(x).on(input).transform(d.Plan.Input); err == nil {
		started.Deadline, err = d.in(x).on(started.Context).deadline(d.now, d.Plan.Timeout)
	}
	if err == nil {
		var refusal *problem.Problem
		d.state.Context, x.Input = started.Context, started.Context
		if started.Queue, refusal = d.queueUnder(d.Plan.Cap, x); refusal != nil {
			return refusal
		}
	}
	d.actor = in.StartedBy.User
	d.emit(x, started)
	if err != nil {
		d.fail(d.state.Open[root], problem.From(err))
	}
	return nil
}

// WithDefaults returns input as an instance would be started with it.
func (m *Machine) WithDefaults(input any) any {
	if schema := m.Plan.Input.Schema; schema != nil && m.Plan.Flow.FillsDefaults() {
		return schema.WithDefaults(input)
	}
	return input
}

type workflowStarted struct {
	Origin
	// Context is the input after input.from.
	Context  any       `json:"context"`
	Deadline time.Time `json:"deadline,omitzero"`
	Queue    *Queue    `json:"queue,omitempty"`
}

func (*workflowStarted) eventType() string { return "workflow.started" }

func (c *workflowStarted) apply(s *State, e Event, _ *Execution) {
	s.Origin, s.Context = c.Origin, c.Context
	s.enqueue(e, c.Queue)
	s.add(&Execution{ID: root, StartedAt: e.Time, taskStarted: taskStarted{Input: c.Context, Deadline: c.Deadline}})
}

// completeWorkflow ends the instance with the last task's output.
func (d *decision) completeWorkflow(last any) {
	x := d.state.Open[root]
	output, err := d.in(x).on(last).transform(d.Plan.Output)
	if err == nil {
		err = check(d.Plan.Output, "output", output)
	}
	if err != nil {
		d.fail(x, problem.From(err))
		return
	}
	d.emit(x, &workflowCompleted{Output: output})
}

type workflowCompleted struct {
	Output any `json:"output"`
}

func (*workflowCompleted) eventType() string { return "workflow.completed" }

func (c *workflowCompleted) apply(s *State, e Event, x *Execution) {
	s.end(record.Completed, e, x)
	s.Output = c.Output
}

type workflowFaulted struct {
	Error *problem.Problem `json:"error"`
}

func (*workflowFaulted) eventType() string { return "workflow.faulted" }

func (c *workflowFaulted) apply(s *State, e Event, x *Execution) {
	s.end(record.Faulted, e, x)
	s.Error = c.Error
}

func (s *State) end(status record.Status, e Event, x *Execution) {
	s.Ended, s.EndedAt, s.Suspended = status, e.Time, false
	s.remove(x)
}
