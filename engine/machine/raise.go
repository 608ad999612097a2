package machine

import (
	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

func (d *decision) stepRaise(x *Execution, body *dsl.Raise) error {
	fields, err := d.in(x).eval(body.Error)
	if err != nil {
		return err
	}
	raised := &problem.Problem{}
	if err := value.Into(fields, raised); err != nil {
		return problem.Expression.New("the error to raise is not valid: %v", err)
	}
	if raised.Type == "" {
		return problem.Expression.New("the error to raise has no type")
	}
	raised.Instance = x.Task
	return raised
}
