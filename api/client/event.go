package client

import "time"

// GetEvents reads an instance's history. Client.Follow reads it as it is written.
var GetEvents = Operation[GetEventsParams, Page[Event]]{
	"workflow.getEvents", "GET /v1/instances/{instanceId}/events", "Read an instance's history"}

// GetEventsParams are the params of GetEvents.
type GetEventsParams struct {
	InstanceID string `json:"instanceId"`
	After      int64  `json:"after,omitempty" minimum:"0" doc:"Only events whose seq is higher."`
	Paging
}

// Event is an entry of an instance's history.
type Event struct {
	Seq       int64          `json:"seq"`
	Type      string         `json:"type"`
	Time      time.Time      `json:"time"`
	Task      string         `json:"task,omitempty" doc:"The task's JSON Pointer."`
	Name      string         `json:"name,omitempty" doc:"The task's name."`
	Execution int64          `json:"execution,omitempty" doc:"Tells apart the runs of one task: the seq of that run's task.started."`
	Actor     string         `json:"actor"`
	Data      map[string]any `json:"data"`
}
