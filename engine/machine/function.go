package machine

import "github.com/light-workflow/light-workflow/engine/dsl"

func (d *decision) openFunction(x *Execution, task *dsl.Task, body *dsl.Function) (opened opening, err error) {
	if opened.IdempotencyKey, err = d.chosenKey(x, task); err == nil && body.Arguments != nil {
		opened.Arguments, err = d.in(x).eval(body.Arguments)
	}
	return opened, err
}

func (d *decision) stepFunction(x *Execution, body *dsl.Function) {
	input := x.Input
	if body.Arguments != nil {
		input = x.Arguments
	}
	d.stepList(x, body.Task.Siblings, input, "")
}

// functionArguments are those of the nearest function that x is, or is inside.
func (x *Execution) functionArguments() any {
	for ; x != nil; x = x.parent {
		if x.Arguments != nil && x.Call == "" && x.Stage == inBody {
			return x.Arguments
		}
	}
	return nil
}
