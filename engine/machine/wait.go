package machine

import (
	"time"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/ask"
)

type taskWaiting struct {
	Until time.Time `json:"until,omitzero"`
	// Ask is the question of an ask, whose timeout is Until.
	Ask *ask.Question `json:"ask,omitempty"`
	// Child is a sub-workflow, and Listen is what a listen wants.
	Child  string     `json:"child,omitempty"`
	Listen *Listening `json:"listen,omitempty"`
}

func (*taskWaiting) eventType() string { return "task.waiting" }

func (c *taskWaiting) apply(s *State, e Event, x *Execution) {
	x.Timer, x.Child, x.Listening = c.Until, c.Child, c.Listen
	if c.Ask != nil {
		x.beginAsk(s, e, c)
	}
}

func (d *decision) stepWait(x *Execution, body *dsl.Wait) error {
	if !x.Timer.IsZero() {
		d.finish(x, Outcome{Output: x.Input})
		return nil
	}
	until, err := d.in(x).deadline(d.now, body.Duration)
	if err != nil {
		return err
	}
	d.emit(x, &taskWaiting{Until: until})
	return nil
}
