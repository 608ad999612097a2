package rehearsal

import (
	"context"
	"fmt"
	"slices"
	"sort"
	"time"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/engine/machine"
)

// cue looks up what the script has for an execution that has begun to wait for the outside.
func (r *Run) cue(ctx context.Context, x *machine.Execution) error {
	if !x.Unanswered() && !x.Asking() {
		return nil
	}
	name, turn := x.Name(), r.turns[x.Name()]
	r.cued[x.ID], r.turns[name] = true, turn+1
	if x.Asking() {
		if a, ok := r.script.Answers[name].at(turn); ok && !a.Never {
			act := machine.Act{Execution: x.ID, Who: a.By, Override: a.Override}
			r.schedule(max(a.After, a.At.Sub(r.now)), machine.Answer{Act: act, Value: a.Value, Comment: a.Comment})
		}
		return nil
	}

	mocks, mocked := r.script.Mocks[name]
	m, ok := mocks.at(turn)
	switch {
	case ok && m.Never:
	case ok:
		outcome := machine.Outcome{Output: m.Output, Error: m.Error, Then: dsl.Then(m.Then), Bare: m.Then != ""}
		r.schedule(m.After, machine.Return{Execution: x.ID, Outcome: outcome})
	case mocked:
		return &UnscriptedError{x.Task, fmt.Sprintf("%s is called %d times, and its mock's list has only %d", name, turn+1, len(mocks.Each))}
	default:
		outcome, ok := mockOutputOf(ctx, x)
		if !ok {
			return &UnscriptedError{x.Task, fmt.Sprintf("%s makes a call (%s) and has no mock", name, x.Call)}
		}
		r.schedule(0, machine.Return{Execution: x.ID, Outcome: outcome})
	}
	return nil
}

// UnscriptedError is a call for which the script has no outcome. It is not made.
type UnscriptedError struct{ Task, Detail string }

func (e *UnscriptedError) Error() string { return e.Detail }

// schedule puts an input on the agenda, behind those of the same time.
func (r *Run) schedule(after time.Duration, input machine.Input) {
	at := r.now.Add(after)
	i := sort.Search(len(r.agenda), func(i int) bool { return r.agenda[i].At.After(at) })
	r.agenda = slices.Insert(r.agenda, i, Command{at, input})
}
