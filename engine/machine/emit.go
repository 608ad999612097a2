package machine

import (
	"maps"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/cloudevent"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// taskEmitted is published by the commit that holds it. So a listen that follows an emit is open
// before anyone can have seen the event, and cannot miss the reply.
type taskEmitted struct {
	Event map[string]any `json:"event"`
}

func (*taskEmitted) eventType() string { return "task.emitted" }

func (*taskEmitted) apply(*State, Event, *Execution) {}

// Emitted returns the CloudEvent that e publishes, or nil.
func (e Event) Emitted() map[string]any {
	if emitted, ok := e.change.(*taskEmitted); ok {
		return emitted.Event
	}
	return nil
}

func (d *decision) stepEmit(x *Execution, body *dsl.Emit) error {
	v, err := d.in(x).eval(body.Event)
	if err != nil {
		return err
	}
	given, _ := v.(map[string]any)
	given = maps.Clone(given)
	maps.DeleteFunc(given, func(_ string, attribute any) bool { return attribute == nil })

	// The id is the task's key, so that running the task again in a retry publishes nothing new.
	id, err := d.chosenKey(x, d.task(x))
	if err != nil {
		return err
	}
	if id == "" {
		id = d.state.Key(x)
	}
	event := value.Merge(map[string]any{
		"specversion": cloudevent.Version, "id": id, "source": d.state.Source(), "time": describeTime(d.now)["iso8601"],
	}, given)
	if err := cloudevent.Check(event); err != nil {
		return problem.Validation.New("the event to emit is not valid: %v", err)
	}
	d.emit(x, &taskEmitted{Event: event})
	d.finish(x, Outcome{Output: event})
	return nil
}

// Source is the CloudEvents source of what the instance publishes, unless a task gives another.
func (o Origin) Source() string { return "/workflows/" + o.Name }
