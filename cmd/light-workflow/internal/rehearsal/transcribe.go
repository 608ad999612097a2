package rehearsal

import (
	"cmp"
	"slices"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/duration"
	"github.com/light-workflow/light-workflow/internal/value"
)

// mostRan bounds the tasks that a transcribed case expects.
const mostRan = 100

// Transcribe writes a recorded run as a test file with one case. omitted lists what the format cannot
// say, and the case may need.
func (history Recording) Transcribe(instance client.Instance, workflow string) (text []byte, omitted []string) {
	s := history.Script()
	mocks, answers := map[string]any{}, map[string]any{}
	for name, turns := range s.Mocks {
		mocks[name] = entriesOf(turns, writeMock)
	}
	for name, turns := range s.Answers {
		answers[name] = entriesOf(turns, writeAnswer)
	}
	var events, ran []any
	for _, c := range s.Commands {
		if received, ok := c.Input.(machine.Receive); ok {
			events = append(events, value.Merge(received.Event, map[string]any{"after": duration.Format(c.At.Sub(s.Origin.StartedAt))}))
		}
	}
	for _, e := range history {
		switch e.Type {
		case "task.started":
			if !slices.Contains(ran, any(e.Name)) && len(ran) < mostRan {
				ran = append(ran, e.Name)
			}
		case "workflow.cancelled", "workflow.suspended", "workflow.retried":
			omitted = append(omitted, e.Type)
		}
	}
	expect := fields{{"status", instance.Status}, {"output", instance.Output}, {"ran", ran}}
	if cause := instance.Error; cause != nil {
		expect[1] = field{"error", map[string]any{"type": cause.Type, "status": cause.Status}}
	}
	transcribed := fields{
		{"name", "instance " + instance.ID}, {"instanceId", instance.ID}, {"now", value.From(s.Origin.StartedAt)},
		{"startedBy", instance.StartedBy}, {"correlationId", instance.CorrelationID}, {"input", instance.Input},
		{"mocks", mocks}, {"answers", answers}, {"events", events}, {"expect", expect},
	}
	return writeYAML(fields{{"workflow", cmp.Or(workflow, "./"+instance.Name+".yaml")}, {"cases", []any{transcribed}}}), omitted
}

func entriesOf[T any](turns Turns[T], write func(T) map[string]any) []any {
	entries := make([]any, len(turns.Each))
	for i, entry := range turns.Each {
		entries[i] = write(entry)
	}
	return entries
}

func writeMock(m Mock) map[string]any {
	entry := timing(m.After, m.Never)
	switch {
	case m.Never:
	case m.Error != nil:
		cause := *m.Error
		cause.Instance = ""
		entry["error"] = value.From(cause)
	default:
		entry["output"] = m.Output
	}
	if m.Then != "" {
		entry["then"] = m.Then
	}
	return entry
}

func writeAnswer(a Answer) map[string]any {
	entry := timing(a.After, a.Never)
	if !a.Never {
		entry["value"], entry["by"] = a.Value, a.By.User
	}
	if a.Comment != "" {
		entry["comment"] = a.Comment
	}
	return entry
}

func timing(after time.Duration, never bool) map[string]any {
	if never {
		return map[string]any{"never": true}
	}
	return map[string]any{"after": duration.Format(after)}
}
