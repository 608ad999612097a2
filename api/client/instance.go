package client

import (
	"time"

	"github.com/light-workflow/light-workflow/internal/record"
)

// The operations on instances.
var (
	Start = Operation[StartParams, Instance]{
		"workflow.start", "POST /v1/instances", "Start an instance"}
	GetInstance = Operation[GetInstanceParams, Instance]{
		"workflow.getInstance", "GET /v1/instances/{instanceId}", "Read an instance, or wait for its end"}
	ListInstances = Operation[ListInstancesParams, Page[Instance]]{
		"workflow.listInstances", "GET /v1/instances", "List instances, newest first"}
	CancelInstance = Operation[InstanceParams, Instance]{
		"workflow.cancelInstance", "POST /v1/instances/{instanceId}/cancel", "End an instance"}
	SuspendInstance = Operation[InstanceParams, Instance]{
		"workflow.suspendInstance", "POST /v1/instances/{instanceId}/suspend", "Stop an instance from starting tasks"}
	ResumeInstance = Operation[InstanceParams, Instance]{
		"workflow.resumeInstance", "POST /v1/instances/{instanceId}/resume", "Let a suspended instance go on"}
	VerifyInstance = Operation[InstanceParams, Verdict]{
		"workflow.verifyInstance", "GET /v1/instances/{instanceId}/verify", "Check an instance's chain of commits"}
)

// StartParams are the params of Start.
type StartParams struct {
	Name           string `json:"name" doc:"namespace.name"`
	Version        string `json:"version,omitempty" doc:"The default is the latest."`
	Input          any    `json:"input,omitempty" doc:"The default is the empty object."`
	IdempotencyKey string `json:"idempotencyKey,omitempty" header:"Idempotency-Key" doc:"Starts of one workflow with one key make one instance."`
	CorrelationID  string `json:"correlationId,omitempty" header:"X-Correlation-Id" doc:"Your own name for the instance. Its calls pass it on."`
	TraceParent    string `json:"traceparent,omitempty" header:"traceparent" doc:"The W3C trace that the instance's calls join."`
	Wait           string `json:"wait,omitempty" example:"PT30S" doc:"How long to wait for the end, in ISO 8601. The server waits five minutes at most."`

	Headless bool           `json:"headless,omitempty" doc:"Wait for no person: an ask that the caller could answer takes its answer or its default, and any other faults the instance."`
	Answers  map[string]any `json:"answers,omitempty" doc:"For a headless run, by task name."`
}

// GetInstanceParams are the params of GetInstance.
type GetInstanceParams struct {
	InstanceID string `json:"instanceId"`
	At         int64  `json:"at,omitempty" minimum:"1" doc:"The seq of an event: show the instance as it was just after that, with its context."`
	Wait       string `json:"wait,omitempty" example:"PT30S" doc:"How long to wait for the end, in ISO 8601. The server waits five minutes at most."`
}

// ListInstancesParams are the params of ListInstances.
type ListInstancesParams struct {
	Name          string `json:"name,omitempty"`
	Status        string `json:"status,omitempty" enum:"pending,running,waiting,suspended,completed,faulted,cancelled"`
	CorrelationID string `json:"correlationId,omitempty"`
	StartedBy     string `json:"startedBy,omitempty" doc:"Anyone but an operator sees only their own."`
	Paging
}

// InstanceParams name an instance.
type InstanceParams struct {
	InstanceID string `json:"instanceId"`
}

// Instance is one run of a workflow. A list leaves out Input, Output, Error and WaitingOn.
type Instance struct {
	ID            string    `json:"id"`
	Name          string    `json:"name"`
	Version       string    `json:"version"`
	Status        string    `json:"status" enum:"pending,running,waiting,suspended,completed,faulted,cancelled"`
	Input         any       `json:"input,omitempty"`
	Context       any       `json:"context,omitempty" doc:"Only with at."`
	Output        any       `json:"output,omitempty"`
	Error         *Problem  `json:"error,omitempty"`
	WaitingOn     []Wait    `json:"waitingOn,omitempty"`
	StartedBy     string    `json:"startedBy"`
	StartedAt     time.Time `json:"startedAt"`
	EndedAt       time.Time `json:"endedAt,omitzero"`
	CorrelationID string    `json:"correlationId,omitempty"`
}

// Ended reports whether the instance has completed, faulted or been cancelled.
func (i Instance) Ended() bool { return record.Status(i.Status).Ended() }

// Wait is one reason why an instance is not moving.
type Wait struct {
	Kind   string    `json:"kind" doc:"queue, suspended, call, timer, retry, ask, event, workflow or runner"`
	Task   string    `json:"task,omitempty" doc:"The task's JSON Pointer."`
	Name   string    `json:"name,omitempty" doc:"The task's name."`
	Detail string    `json:"detail"`
	Until  time.Time `json:"until,omitzero" doc:"When the wait ends at the latest."`
	ID     string    `json:"id,omitempty" doc:"The worklist task, child instance or lease that is waited for."`
}

// Verdict is the outcome of checking an instance's chain of commits.
type Verdict struct {
	Intact  bool   `json:"intact"`
	Commits int64  `json:"commits" doc:"How many were found sound."`
	Events  int64  `json:"events" doc:"How many were found sound."`
	Seq     int64  `json:"seq,omitempty" doc:"The first event of the first commit that is not sound."`
	Detail  string `json:"detail,omitempty" doc:"What is wrong with that commit."`
}
