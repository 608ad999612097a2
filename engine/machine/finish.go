package machine

import (
	"cmp"
	"slices"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// Outcome is what a task's body gave, before output.as and export.as.
type Outcome struct {
	Output any              `json:"output,omitempty"`
	Error  *problem.Problem `json:"error,omitempty"`
	// Then, if set, replaces the task's own.
	Then dsl.Then `json:"then,omitempty"`
	// Bare says that the task's output and export do not apply.
	Bare bool `json:"bare,omitempty"`
	// Case is the one that a switch chose.
	Case string `json:"case,omitempty"`
	// Child is the sub-workflow that gave it.
	Child string `json:"child,omitempty"`
	// Scheme is the authorization scheme that a call used.
	Scheme string `json:"scheme,omitempty"`
}

type taskCompleted struct {
	Output any         `json:"output"`
	Export *dsl.Export `json:"export,omitempty"`
	Then   dsl.Then    `json:"then,omitempty"`
	Case   string      `json:"case,omitempty"`
	Child  string      `json:"child,omitempty"`
	// Outcome is what a call gave, where Output alone does not say.
	Outcome *Outcome `json:"outcome,omitempty"`
	// Last says that the lane ends here.
	Last bool `json:"last,omitempty"`
	// Sensitive says that Output and Export are made of a sensitive answer.
	Sensitive bool `json:"sensitive,omitempty"`
}

func (*taskCompleted) eventType() string { return "task.completed" }

func (c *taskCompleted) apply(s *State, _ Event, x *Execution) {
	if c.Export != nil {
		s.Context = c.Export.To(s.Context)
	}
	s.remove(x)
	if c.Last {
		x.parent.leave(x.Lane, c.Output)
		x.parent.Stopped = x.parent.Stopped || c.Then == dsl.Exit
	}
}

// finish ends x's body, and does what follows: the next task, the lane's end, or the workflow's.
func (d *decision) finish(x *Execution, outcome Outcome) {
	d.cancelChildren(x)
	switch {
	case outcome.Error != nil:
		d.fail(x, outcome.Error)
	case x.ID == root:
		d.completeWorkflow(outcome.Output)
	case len(x.Extensions) > 0 && x.Stage != before && x.Stage != after:
		d.emit(x, &taskExtended{Stage: after, Outcome: &outcome})
	default:
		d.complete(x, outcome)
	}
}

func (d *decision) complete(x *Execution, outcome Outcome) {
	task := d.task(x)
	completed := &taskCompleted{
		Output: outcome.Output, Then: cmp.Or(outcome.Then, task.Then), Case: outcome.Case, Child: outcome.Child, Sensitive: x.sensitive(),
	}
	if err := d.shape(x, &outcome, completed); err != nil {
		// What came from outside is kept, so that mending the expression need not repeat the call or the question.
		if x.Held == nil && (x.Call != "" || x.Ask != nil) {
			d.emit(x, &taskReturned{outcome})
		}
		d.fail(x, problem.From(err))
		return
	}
	if x.Call != "" && x.Held == nil && (task.Output.Transform != nil || outcome.Bare) {
		completed.Outcome = &outcome
	}
	next := following(task, completed.Then)
	completed.Last = next == nil
	d.emit(x, completed)

	switch {
	case completed.Then == dsl.End:
		d.endEarly(x.parent, completed.Output)
	case next != nil:
		at := x.place
		if next.Index <= task.Index {
			at.Lap++
		}
		d.run(next, at, completed.Output)
	case d.competing(x.parent):
		d.finish(x.parent, Outcome{Output: completed.Output})
	}
}

// shape fills in a completed task's output and export.
func (d *decision) shape(x *Execution, outcome *Outcome, completed *taskCompleted) (err error) {
	if outcome.Output, err = d.meter.Admit(outcome.Output); err != nil {
		return err
	}
	if completed.Output = outcome.Output; outcome.Bare {
		return nil
	}
	task, in := d.task(x), d.in(x)
	in.outcome = outcome
	if completed.Output, err = in.on(outcome.Output).transform(task.Output); err != nil {
		return err
	}
	if err := check(task.Output, "output", completed.Output); err != nil {
		return err
	}
	completed.Export, err = d.export(in, task.Export, completed.Output, x.result(outcome.Output, completed.Output))
	return err
}

// export works out a change to the context, or nil for none. result is as in dsl.Flow.ExportDot.
func (d *decision) export(in scope, stage dsl.Stage, output, result any) (*dsl.Export, error) {
	if stage.Transform == nil {
		return nil, check(stage, "context", d.state.Context)
	}
	dot := d.Plan.Flow.ExportDot(output, result, d.inputUnder(in.x.parent, nil))
	exported, err := in.on(dot).with("output", output).eval(stage.Transform)
	if err != nil {
		return nil, err
	}
	export, err := d.Plan.Flow.Export(exported)
	if err != nil {
		return nil, err
	}
	context, err := d.meter.Admit(export.To(d.state.Context))
	if err != nil {
		return nil, err
	}
	return &export, check(stage, "context", context)
}

// following is the task that comes after task, or nil if its lane ends.
func following(task *dsl.Task, then dsl.Then) *dsl.Task {
	index := task.Index + 1
	switch then {
	case dsl.Exit, dsl.End:
		return nil
	case dsl.Continue, "":
	default:
		index = slices.IndexFunc(task.Siblings, func(t *dsl.Task) bool { return t.Name == string(then) })
	}
	if index < 0 || index == len(task.Siblings) {
		return nil
	}
	return task.Siblings[index]
}

// endEarly carries a then: end up from x. The tasks on the way complete without their output and
// export, and their other branches are cancelled.
func (d *decision) endEarly(x *Execution, output any) {
	for ; x.ID != root; x = x.parent {
		d.cancelChildren(x)
		d.emit(x, &taskCompleted{Output: output, Then: dsl.End, Last: true})
	}
	d.completeWorkflow(output)
}
