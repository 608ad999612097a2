package machine

import (
	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/assertion"
)

func (d *decision) stepAssert(x *Execution, body *dsl.Assert) error {
	evaluated, err := d.in(x).eval(body.Arguments)
	if err != nil {
		return err
	}
	arguments, _ := evaluated.(map[string]any)
	output, err := body.Checks.Run(d.ctx, assertion.Input{Arguments: arguments, Dot: x.Input, Time: d.Limits.ExpressionTime})
	if err == nil {
		output, err = d.meter.Admit(output)
	}
	if err != nil {
		return err
	}
	d.finish(x, Outcome{Output: output})
	return nil
}
