package machine

import (
	"time"

	"github.com/light-workflow/light-workflow/engine/dsl"
)

type taskWaiting struct {
	Until time.Time `json:"until,omitzero"`
}

func (*taskWaiting) eventType() string { return "task.waiting" }

func (c *taskWaiting) apply(_ *State, _ Event, x *Execution) { x.Timer = c.Until }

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
