package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/auth"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/api/internal/wire"
	"github.com/light-workflow/light-workflow/internal/cloudevent"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
)

func (h *Handler) addSend() {
	registry.Handle(h.registry, client.SendEvent, registry.Members, h.sendEvent)
	h.registry.Route(registry.Route{Pattern: "POST /v1/events", Access: registry.Members, Serve: h.receiveEvents, Doc: &huma.Operation{
		OperationID: "receiveEvents", Summary: "Send CloudEvents in their binary, structured or batched HTTP mode", Tags: []string{"workflow"},
		Parameters: []*huma.Param{
			{Name: "instanceId", In: "query", Schema: &huma.Schema{Type: huma.TypeString}, Description: "As for workflow.sendEvent."},
		},
		RequestBody: &huma.RequestBody{Content: map[string]*huma.MediaType{
			"application/cloudevents+json": {}, "application/cloudevents-batch+json": {}, "*/*": {},
		}},
		Responses: map[string]*huma.Response{"202": {Description: "The events are stored."}},
	}})
}

func (h *Handler) sendEvent(ctx context.Context, who identity.Principal, p client.SendEventParams) (client.None, error) {
	if p.InstanceID == "" {
		if err := registry.Operators.Check(who, "sending an event without an instanceId"); err != nil {
			return client.None{}, err
		}
		return client.None{}, h.config.Engine.Broadcast(ctx, who, p.Event)
	}
	row, err := h.visible(ctx, who, p.InstanceID)
	if err != nil {
		return client.None{}, err
	}
	return client.None{}, h.config.Engine.SendEvent(ctx, who, row.Ref, p.Event)
}

// receiveEvents sends a batch one by one. If it stops halfway, the whole can be sent again.
func (h *Handler) receiveEvents(w http.ResponseWriter, r *http.Request, caller auth.Caller) error {
	query := r.URL.Query()
	for name := range query {
		// A misspelt instanceId would otherwise send the event to everyone.
		if name != "instanceId" {
			return registry.Invalid(name, "is unknown: the known name is instanceId")
		}
	}
	body, err := wire.Read(w, r, h.maxRequest())
	if err != nil {
		return err
	}
	events, err := cloudevent.FromHTTP(r.Header, body)
	if err != nil {
		return problem.Invalid("%v", err)
	}
	for i, event := range events {
		if err := cloudevent.Check(event); err != nil {
			return problem.Invalid("event %d of %d is not a valid CloudEvent: %v", i+1, len(events), err)
		}
	}
	for _, event := range events {
		params := client.SendEventParams{Event: event, InstanceID: query.Get("instanceId")}
		if _, err := registry.Call(r.Context(), h.registry, caller.Principal, client.SendEvent, params); err != nil {
			return err
		}
	}
	w.WriteHeader(http.StatusAccepted)
	return nil
}
