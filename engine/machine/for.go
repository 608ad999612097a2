package machine

import (
	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// taskStopped says that a concurrent loop's while has failed, and that it only waits for the
// iterations under way.
type taskStopped struct{}

func (*taskStopped) eventType() string { return "task.stopped" }

func (*taskStopped) apply(_ *State, _ Event, x *Execution) { x.Stopped = true }

func (d *decision) openFor(x *Execution, body *dsl.For) (opening, error) {
	v, err := d.in(x).eval(body.In)
	if err != nil {
		return opening{}, err
	}
	items, ok := v.([]any)
	if !ok {
		return opening{}, problem.Expression.New("for.in must give an array, but its type is %s", value.TypeName(v))
	}
	return opening{Items: items, Concurrent: body.Concurrency > 0}, nil
}

func (d *decision) stepFor(x *Execution, body *dsl.For) error {
	room := max(body.Concurrency, 1) - len(x.children)
	left := len(x.Items) - x.Opened
	piped := x.piped()
	if x.Concurrent {
		piped = x.Input
	}
	if room > 0 && left > 0 && !x.Stopped && len(body.Do) > 0 {
		next := d.in(x).on(d.inputUnder(x, piped)).with(body.Each, x.Items[x.Opened]).with(body.At, x.Opened)
		goesOn, err := next.holds(body.While, true)
		switch {
		case err != nil:
			return err
		case goesOn:
			return d.openBranch(x, body.Do, piped, min(room, left))
		case len(x.children) > 0:
			d.emit(x, &taskStopped{})
		}
	}
	if len(x.children) == 0 {
		if x.Concurrent && x.Opened > 0 {
			piped = x.outputs()
		}
		d.finish(x, Outcome{Output: piped})
	}
	return nil
}
