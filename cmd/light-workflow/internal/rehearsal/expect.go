package rehearsal

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// expectation is a case's expect.
type expectation struct {
	status      record.Status
	ran, notRan []string
	// These do not exist unless they are written.
	output, error, called, emitted source.Node
}

func (r *reader) expectation(n source.Node) expectation {
	e := expectation{
		status: record.Status(n.At("status").Text()),
		output: n.At("output"), error: n.At("error"), called: n.At("called"), emitted: n.At("emitted"),
	}
	if e.error.Exists() {
		e.status = cmp.Or(e.status, record.Faulted)
	}
	e.status = cmp.Or(e.status, record.Completed)
	for field, names := range map[string]*[]string{"ran": &e.ran, "notRan": &e.notRan} {
		for _, name := range n.At(field).Items() {
			find[dsl.Body](r, name.Text(), name.Mistake, "a task")
			*names = append(*names, name.Text())
		}
	}
	for call := range e.called.Fields() {
		find[*dsl.Call](r, call.Name, call.KeyMistake, "a call")
	}
	return e
}

// Check runs a case, and returns the run and each way in which it fell short.
func (s Stage) Check(ctx context.Context, plan *dsl.Plan, c Case) (*Run, []string) {
	run, err := s.Perform(ctx, plan, c.Script)
	if err != nil {
		return run, []string{err.Error()}
	}
	e, state := c.expect, run.State
	var failures []string
	compare := func(what string, want source.Node, got any, view func(want, got any) any) {
		if shown := view(want.Value, got); want.Exists() && !value.Equal(want.Value, shown) {
			failures = append(failures, what+" differs:\n"+difference("want", want.Value, "got", shown))
		}
	}
	if status := state.Status(); status != e.status {
		failures = append(failures, fmt.Sprintf("the instance is %s, and should be %s%s", status, e.status, run.why()))
	} else {
		compare("the output", e.output, state.Output, func(_, got any) any { return got })
		compare("the error", e.error, value.From(state.Error), partsOf)
	}
	for call := range e.called.Fields() {
		calls := run.arguments(call.Name)
		if _, listed := call.Value.([]any); !listed && len(calls) == 1 {
			compare("what "+call.Name+" was called with", call, calls[0], partsOf)
		} else {
			compare("what "+call.Name+" was called with", call, calls, partsOf)
		}
	}
	var emitted []any
	for _, event := range run.Log {
		if e := event.Emitted(); e != nil {
			emitted = append(emitted, e)
		}
	}
	compare("what was emitted", e.emitted, emitted, partsOf)
	return run, append(failures, e.checkOrder(run.Ran())...)
}

func (e expectation) checkOrder(ran []string) (failures []string) {
	rest := ran
	for i, name := range e.ran {
		at := slices.Index(rest, name)
		if at < 0 {
			after := ""
			if i > 0 {
				after = " after " + e.ran[i-1]
			}
			failures = append(failures, fmt.Sprintf("%s did not run%s; what ran: %s", name, after, abridge(ran)))
			break
		}
		rest = rest[at+1:]
	}
	for _, name := range e.notRan {
		if slices.Contains(ran, name) {
			failures = append(failures, name+" ran, and should not have")
		}
	}
	return failures
}

func abridge(names []string) string {
	const most = 40
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// partsOf is got without the keys that want leaves out.
func partsOf(want, got any) any {
	switch got := got.(type) {
	case map[string]any:
		if wanted, ok := want.(map[string]any); ok {
			parts := map[string]any{}
			for key, item := range wanted {
				if found, ok := got[key]; ok {
					parts[key] = partsOf(item, found)
				}
			}
			return parts
		}
	case []any:
		wanted, _ := want.([]any)
		parts := append([]any{}, got...)
		for i := range min(len(wanted), len(got)) {
			parts[i] = partsOf(wanted[i], got[i])
		}
		return parts
	}
	return got
}

// Ran lists the names of the tasks that started, in order.
func (r *Run) Ran() (names []string) {
	for _, e := range r.Log {
		if e.Type() == "task.started" {
			names = append(names, e.Name())
		}
	}
	return names
}

// arguments lists what each call of a task was given.
func (r *Run) arguments(name string) (calls []any) {
	for _, e := range r.Log {
		if e.Name() == name {
			if data := e.Data(); data["call"] != nil {
				calls = append(calls, data["arguments"])
			}
		}
	}
	return calls
}

// why says what ended the instance, or what it is stuck on.
func (r *Run) why() string {
	if cause := r.State.Error; cause != nil {
		return fmt.Sprintf(": %v (%s)", cause, cmp.Or(cause.Instance, "the workflow"))
	}
	if open := r.State.Executions(); len(open) > 1 {
		return ": nothing ends " + open[len(open)-1].Task
	}
	return ""
}
