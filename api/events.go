package api

import (
	"cmp"
	"context"
	"net/http"
	"strconv"

	"github.com/danielgtaylor/huma/v2"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/auth"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/api/internal/sse"
	"github.com/light-workflow/light-workflow/api/internal/wire"
	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
)

const (
	defaultEvents = 1000
	streamRoute   = "GET /v1/instances/{instanceId}/events/stream"
)

func (h *Handler) addEvents() {
	registry.Handle(h.registry, client.GetEvents, registry.Members, h.getEvents)
	seq := &huma.Schema{Type: huma.TypeInteger}
	h.registry.Route(registry.Route{Pattern: streamRoute, Access: registry.Members, Serve: h.hold(h.streamEvents), Doc: &huma.Operation{
		OperationID: "streamEvents", Summary: "Follow an instance's history as it is written", Tags: []string{"workflow"},
		Parameters: []*huma.Param{
			{Name: "instanceId", In: "path", Required: true, Schema: &huma.Schema{Type: huma.TypeString}},
			{Name: "after", In: "query", Schema: seq, Description: "Only events whose seq is higher."},
			{Name: "Last-Event-ID", In: "header", Schema: seq, Description: "Takes the place of after."},
		},
		Responses: map[string]*huma.Response{
			"200": {Description: "Server-sent events. Each has its seq for an id, and an Event for data.",
				Content: map[string]*huma.MediaType{"text/event-stream": {Schema: &huma.Schema{Type: huma.TypeString}}}},
			"204": {Description: "The instance has ended, and has no later events."},
		},
	}})
}

func (h *Handler) getEvents(ctx context.Context, who identity.Principal, p client.GetEventsParams) (client.Page[client.Event], error) {
	cursor, err := parseSeq("cursor", p.Cursor)
	if err != nil {
		return client.Page[client.Event]{}, err
	}
	row, err := h.visible(ctx, who, p.InstanceID)
	if err != nil {
		return client.Page[client.Event]{}, err
	}
	events, more, err := h.config.Engine.Events(ctx, row.Ref, max(p.After, cursor), cmp.Or(p.Limit, defaultEvents))
	page := record.Page[engine.Event]{Items: events}
	if more && len(events) > 0 {
		page.NextCursor = strconv.FormatInt(events[len(events)-1].Seq, 10)
	}
	return pageOf(page, showEvent), err
}

// streamEvents needs no event to say that it is over. A reader connects again whenever a stream
// closes, and stops at a 204, as a browser's EventSource does.
func (h *Handler) streamEvents(w http.ResponseWriter, r *http.Request, caller auth.Caller) error {
	ctx := r.Context()
	after, err := streamStart(r)
	if err != nil {
		return err
	}
	row, err := h.visible(ctx, caller.Principal, r.PathValue("instanceId"))
	if err != nil {
		return err
	}
	// History that cannot be read must fail while there is still a status to say so, or its reader
	// would come back for ever.
	first, _, err := h.config.Engine.Events(ctx, row.Ref, after, defaultEvents)
	if err != nil {
		return err
	}
	if len(first) > 0 {
		after = first[len(first)-1].Seq
	} else if row.Status.Ended() {
		w.WriteHeader(http.StatusNoContent)
		return nil
	}
	stream := sse.Stream{Allowed: caller.Recheck, KeepAlive: wire.KeepAlive, Patience: wire.Patience}
	err = stream.Serve(ctx, w, func(ctx context.Context, send func([]sse.Event) error) error {
		if err := send(streamed(first)); err != nil {
			return err
		}
		return h.config.Engine.Follow(ctx, row.Ref, after, func(events []engine.Event) error { return send(streamed(events)) })
	})
	if err != nil {
		h.config.Logger.WarnContext(ctx, "a stream of events broke off", "instance", row.ID, "error", err)
	}
	return nil
}

func streamStart(r *http.Request) (int64, error) {
	query := r.URL.Query()
	for name := range query {
		if name != "after" {
			return 0, registry.Invalid(name, "is unknown: the known name is after")
		}
	}
	if last := r.Header.Get("Last-Event-ID"); last != "" {
		return parseSeq("Last-Event-ID", last)
	}
	return parseSeq("after", query.Get("after"))
}

func parseSeq(param, text string) (int64, error) {
	seq, err := strconv.ParseInt(cmp.Or(text, "0"), 10, 64)
	if err != nil || seq < 0 {
		return 0, registry.Invalid(param, "must be the seq of an event")
	}
	return seq, nil
}

func streamed(events []engine.Event) []sse.Event {
	entries := make([]sse.Event, len(events))
	for i, event := range events {
		entries[i] = sse.Event{ID: strconv.FormatInt(event.Seq, 10), Data: showEvent(event)}
	}
	return entries
}

func showEvent(e engine.Event) client.Event {
	return client.Event{
		Seq: e.Seq, Type: e.Type, Time: e.Time.UTC(), Task: e.Task, Name: e.Name, Execution: e.Execution, Actor: e.Actor, Data: e.Data,
	}
}
