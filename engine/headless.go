package engine

import (
	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// admitAnswers refuses an answer that no ask could take. One may be for a sub-workflow, whose asks are not known yet.
func (e *Engine) admitAnswers(plan *plan, request StartRequest) (map[string]any, error) {
	if len(request.Answers) == 0 {
		return nil, nil
	}
	if !request.Headless {
		return nil, problem.Invalid("answers are only for a headless run")
	}
	admitted, err := value.NewMeter(e.config.Limits).Admit(request.Answers)
	if err != nil {
		return nil, err
	}
	answers, asks := value.Merge(admitted, nil), map[string]any{}
	for _, task := range plan.Tasks {
		switch body := task.Body.(type) {
		case *dsl.Ask:
			asks[task.Name] = true
		case *dsl.Call:
			if body.Type == dsl.RunWorkflow {
				return answers, nil
			}
		}
	}
	for _, name := range value.Keys(answers) {
		if asks[name] == nil {
			return nil, problem.Invalid("there is an answer for %.128q, but %s has no ask of that name%s", name, plan.Name, nearest.Hint(name, value.Keys(asks)))
		}
	}
	return answers, nil
}
