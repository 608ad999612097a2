package rehearsal

import (
	"cmp"
	"path/filepath"
	"slices"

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
	return writeYAML(fields{{"workflow", "./" + filepath.Base(cmp.Or(workflow, instance.Name+".yaml"))}, {"cases", []any{transcribed}}}), omitted
}

func entriesOf[T any](turns Turns[T], write func(T) map[string]any) []any {
	entries := make([]any, len(turns.Each))
	for i, entry := range turns.Each {
		entries[i] = write(entry)
	}
	return entries
}

func writeMock(m Mock) map[string]any {
	entry := map[string]any{"after": duration.Format(m.After)}
	switch {
	case m.Never:
		return map[string]any{"never": true}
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

// writeAnswer gives the time itself, since that is in the ask's output.
func writeAnswer(a Answer) map[string]any {
	if a.Never {
		return map[string]any{"never": true}
	}
	entry := map[string]any{"value": a.Value, "by": a.By.User, "at": value.From(a.At)}
	if a.Comment != "" {
		entry["comment"] = a.Comment
	}
	return entry
}
