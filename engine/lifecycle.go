package engine

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/cloudevent"
	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/internal/webhook"
)

// lifecycle lists the events of history that the standard publishes as CloudEvents.
var lifecycle = []string{
	"workflow.started", "workflow.suspended", "workflow.resumed", "workflow.cancelled", "workflow.faulted", "workflow.completed",
	"task.started", "task.retried", "task.cancelled", "task.faulted", "task.completed",
}

// addCloudNotices queues emitted and lifecycle events for the tenant's webhooks. A tenant that has
// none for them pays nothing on the hot path.
func (e *Engine) addCloudNotices(ctx context.Context, a *record.Append, in *instance, events []machine.Event) error {
	filters, err := e.store.WebhookFilters(ctx, in.row.Tenant)
	if err != nil || len(filters) == 0 {
		return err
	}
	masks := mask.New(in.state.Concealed)
	for _, event := range events {
		published := event.Emitted()
		if slices.Contains(lifecycle, event.Type()) && webhook.Takes(filters, lifecycleType(event)) {
			published = in.lifecycleEvent(event)
		}
		if published != nil {
			a.Notices = append(a.Notices, record.Notice{
				ID: in.noticeID(event), Type: value.Text(published["type"]),
				ContentType: "application/cloudevents+json", Body: value.Encode(masks.Fields(published)),
			})
		}
	}
	return nil
}

// noticeID has no dot, which separates the parts of what a webhook signs.
func (in *instance) noticeID(e machine.Event) string {
	return fmt.Sprintf("msg_%x_%d", in.row.ID[:], e.Seq)
}

func lifecycleType(e machine.Event) string { return "io.serverlessworkflow." + e.Type() + ".v1" }

// lifecycleEvent holds no input or output: whoever may see those can ask the API.
func (in *instance) lifecycleEvent(e machine.Event) map[string]any {
	state, at := in.state, value.From(e.Time)
	namespace, name, _ := strings.Cut(state.Name, ".")
	subject, verb, _ := strings.Cut(e.Type(), ".")
	qualified := name + "-" + state.ID + "." + namespace

	data := map[string]any{verb + "At": at}
	if subject == "task" {
		data["workflow"], data["task"] = qualified, e.Task
	} else {
		data["name"], data["definition"] = qualified, map[string]any{"namespace": namespace, "name": name, "version": state.Version}
	}
	if verb == "faulted" {
		data["error"] = e.Data()["error"]
	}
	return map[string]any{
		"specversion": cloudevent.Version, "id": fmt.Sprintf("%s-%d", state.ID, e.Seq), "source": state.Source(),
		"type": lifecycleType(e), "subject": state.ID, "time": at, "data": data,
	}
}
