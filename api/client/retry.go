package client

// The operations that repair instances.
var (
	RetryInstance = Operation[RetryInstanceParams, Instance]{
		"workflow.retryInstance", "POST /v1/instances/{instanceId}/retry", "Resume a faulted instance at the task that failed"}
	RetryInstances = Operation[RetryInstancesParams, Page[Retried]]{
		"workflow.retryInstances", "POST /v1/instances/retry", "Retry a page of the faulted instances that match a filter"}
)

// RetryInstanceParams are the params of RetryInstance.
type RetryInstanceParams struct {
	InstanceID string `json:"instanceId"`
	Input      any    `json:"input,omitempty" doc:"In pipe flow, the failed task's new input. In context flow, an object that is merged into the context."`
	Version    string `json:"version,omitempty" doc:"The version to go on in, or latest. The default is the instance's own."`
}

// RetryInstancesParams are the params of RetryInstances.
type RetryInstancesParams struct {
	Name          string `json:"name" doc:"namespace.name"`
	CorrelationID string `json:"correlationId,omitempty"`
	StartedBy     string `json:"startedBy,omitempty"`
	Task          string `json:"task,omitempty" doc:"Only those whose error was raised by a task of this name."`
	Input         any    `json:"input,omitempty" doc:"As for one instance."`
	Version       string `json:"version,omitempty" doc:"The version to go on in, or latest. The default is each instance's own."`
	Paging
}

// Retried is what came of retrying one of many instances.
type Retried struct {
	ID      string   `json:"id"`
	Version string   `json:"version"`
	Status  string   `json:"status"`
	Refusal *Problem `json:"refusal,omitempty" doc:"Why it was left as it was."`
}
