package machine

import (
	"time"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/value"
)

// variable gives the value of a $ name. The nearest loop or catch wins over all but the locals.
func (s scope) variable(name string) any {
	if v, ok := s.locals[name]; ok {
		return v
	}
	for child := s.x; child.parent != nil; child = child.parent {
		if v, ok := s.declaredBy(child.parent, child.Lane, name); ok {
			return v
		}
	}
	switch name {
	case "context":
		return s.state.Context
	case "input":
		return s.x.Input
	case "secrets":
		return value.Merge(s.Secrets, nil)
	case "task":
		return s.describeTask()
	case "workflow":
		described := map[string]any{
			"id": s.state.ID, "definition": s.Plan.Definition, "input": s.state.Input,
			"startedAt": describeTime(s.state.StartedAt), "startedBy": s.state.StartedBy.User,
			"correlationId": s.state.CorrelationID,
		}
		if at := s.state.ScheduledAt; !at.IsZero() {
			described["scheduledAt"] = describeTime(at)
		}
		return described
	case "runtime":
		return map[string]any{"name": "Light Workflow", "version": s.Version, "metadata": map[string]any{}}
	case "authorization":
		if s.outcome != nil && s.outcome.Scheme != "" {
			return map[string]any{"scheme": s.outcome.Scheme, "parameter": mask.Hidden}
		}
	}
	return nil
}

// declaredBy gives a variable that x declares for the tasks in one of its lanes.
func (s scope) declaredBy(x *Execution, lane int, name string) (any, bool) {
	if x.ID == root || x.Stage == before || x.Stage == after {
		return nil, false
	}
	var item, index string
	switch body := s.task(x).Body.(type) {
	case *dsl.For:
		item, index = body.Each, body.At
	case *dsl.Listen:
		item, index = body.Item, body.At
	case *dsl.Try:
		if name == body.As && x.Stage == catching {
			return value.From(x.Caught), true
		}
	}
	switch name {
	case item:
		return x.Items[lane], true
	case index:
		return lane, true
	}
	return nil, false
}

// describeTask gives $task. Inside an extension that is the task being extended.
func (s scope) describeTask() any {
	x, outcome := s.x, s.outcome
	if extended := x.extended(); extended != nil {
		x, outcome = extended, extended.Held
	}
	if x.ID == root {
		return nil
	}
	task := s.task(x)
	described := map[string]any{
		"name": task.Name, "reference": task.Pointer, "definition": task.Definition,
		"input": x.received(task), "startedAt": describeTime(x.StartedAt),
	}
	if outcome != nil {
		described["output"] = outcome.Output
	}
	return described
}

func describeTime(t time.Time) map[string]any {
	return map[string]any{
		"iso8601": t.Format("2006-01-02T15:04:05.000Z07:00"),
		"epoch":   map[string]any{"seconds": int(t.Unix()), "milliseconds": int(t.UnixMilli())},
	}
}
