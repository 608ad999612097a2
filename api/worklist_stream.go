package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/auth"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/api/internal/sse"
	"github.com/light-workflow/light-workflow/api/internal/wire"
	"github.com/light-workflow/light-workflow/engine"
)

func (h *Handler) addTaskStream() {
	h.registry.Route(registry.Route{Pattern: "GET /v1/tasks/stream", Access: registry.Members, Serve: h.hold(h.streamTasks), Doc: &huma.Operation{
		OperationID: "streamTasks", Summary: "Follow the changes to the caller's worklist", Tags: []string{"workflow"},
		Responses: map[string]*huma.Response{"200": {
			Description: "Server-sent events whose data is {change, taskId, task}. The change is reset, changed or removed. At reset, list the tasks again.",
			Content:     map[string]*huma.MediaType{"text/event-stream": {Schema: &huma.Schema{Type: huma.TypeString}}},
		}},
	}})
}

func (h *Handler) streamTasks(w http.ResponseWriter, r *http.Request, caller auth.Caller) error {
	if r.URL.RawQuery != "" {
		return registry.Invalid("the query", "must be empty: the stream takes no filter")
	}
	stream := sse.Stream{Allowed: caller.Recheck, KeepAlive: wire.KeepAlive, Patience: wire.Patience}
	// It breaks off only when the node stops, and the reader then connects again.
	_ = stream.Serve(r.Context(), w, func(ctx context.Context, send func([]sse.Event) error) error {
		return h.config.Engine.FollowTasks(ctx, caller.Principal, func(changes []engine.TaskChange) error {
			entries := make([]sse.Event, len(changes))
			for i, change := range changes {
				entries[i].Data = showChange(change)
			}
			return send(entries)
		})
	})
	return nil
}

func showChange(c engine.TaskChange) client.TaskChange {
	switch {
	case c.Task != nil:
		return client.TaskChange{Change: "changed", TaskID: c.Task.ID, Task: new(showTask(*c.Task))}
	case c.Removed != "":
		return client.TaskChange{Change: "removed", TaskID: c.Removed}
	}
	return client.TaskChange{Change: "reset"}
}
