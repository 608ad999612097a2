package machine

import "github.com/light-workflow/light-workflow/engine/dsl"

func (d *decision) stepSet(x *Execution, body *dsl.Set) error {
	output, err := d.in(x).eval(body.Value)
	if err != nil {
		return err
	}
	d.finish(x, Outcome{Output: output})
	return nil
}
