package machine

import (
	"reflect"
	"slices"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// Move is the version of its workflow that a repaired instance goes on in.
type Move struct {
	Plan    *dsl.Plan
	Digest  string
	Secrets map[string]any
}

func (r *repair) checkMove() *problem.Problem {
	switch {
	case r.Move == nil:
	case r.Move.Plan.Flow != r.Plan.Flow:
		return problem.Invalid("version %s has another data flow than the instance", r.Move.Plan.Version)
	case r.Move.Plan.Sealed && !r.state.Sealed:
		return problem.Invalid("version %s handles secrets, and the instance is not sealed; start a new one", r.Move.Plan.Version)
	}
	return nil
}

// locate returns x's pointer in the version that the instance goes on in. A task that restarts may
// have changed in any way. One that goes on must still be able to use what it has done.
func (r *repair) locate(x *Execution, restarts bool) (string, *problem.Problem) {
	if r.Move == nil {
		return x.Task, nil
	}
	if r.moved == nil {
		r.moved = make(map[string]*dsl.Task, len(r.Move.Plan.Tasks))
		for pointer, task := range r.Move.Plan.Tasks {
			r.moved[dsl.Path(pointer)] = task
		}
	}
	was, now := r.task(x), r.moved[dsl.Path(x.Task)]
	switch {
	case now == nil:
		return "", problem.Invalid("the instance is at %s, and version %s has no task of that name there", x.Task, r.Move.Plan.Version)
	case !restarts && (!sameLanes(was.Body, now.Body) || len(x.extensionLists(was)) != len(x.extensionLists(now))):
		return "", problem.Invalid("the instance is partway through %s, whose kind, branches, filters or extensions differ in version %s",
			x.Task, r.Move.Plan.Version)
	}
	return now.Pointer, nil
}

func sameLanes(was, now dsl.Body) bool {
	if reflect.TypeOf(was) != reflect.TypeOf(now) {
		return false
	}
	switch was := was.(type) {
	case *dsl.For:
		return was.Concurrency > 0 == (now.(*dsl.For).Concurrency > 0)
	case *dsl.Fork:
		now := now.(*dsl.Fork)
		return was.Compete == now.Compete && slices.EqualFunc(was.Branches, now.Branches, func(a, b *dsl.Task) bool { return a.Name == b.Name })
	case *dsl.Function:
		return was.Task.Name == now.(*dsl.Function).Task.Name
	case *dsl.Listen:
		now := now.(*dsl.Listen)
		return was.Wanted == now.Wanted && was.Until == now.Until && (was.Foreach == nil) == (now.Foreach == nil)
	}
	return true
}
