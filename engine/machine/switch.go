package machine

import (
	"cmp"

	"github.com/light-workflow/light-workflow/engine/dsl"
)

func (d *decision) stepSwitch(x *Execution, body *dsl.Switch) error {
	var chosen dsl.Case
	for _, c := range body.Cases {
		matches, err := d.in(x).holds(c.When, false)
		if err != nil {
			return err
		}
		if matches {
			chosen = c
			break
		}
		if c.When == nil {
			chosen = c
		}
	}
	outcome := Outcome{Output: x.Input, Case: chosen.Name}
	if chosen.Name != "" {
		outcome.Then = cmp.Or(chosen.Then, dsl.Continue)
	}
	d.finish(x, outcome)
	return nil
}
