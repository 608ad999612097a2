package client

// SendEvent sends a CloudEvent to one instance, or to all that listen for it.
var SendEvent = Operation[SendEventParams, None]{"workflow.sendEvent", "POST /v1/events/send", "Send a CloudEvent"}

// SendEventParams are the params of SendEvent.
type SendEventParams struct {
	Event      map[string]any `json:"event" doc:"A CloudEvent in its JSON form. One with the same source and id as an earlier one changes nothing."`
	InstanceID string         `json:"instanceId,omitempty" doc:"The instance that keeps it until a listen takes it. Without one, it reaches the listens that are open now, and only operators may send it."`
}
