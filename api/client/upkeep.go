package client

// The operations that keep what is stored of an instance in order.
var (
	RebuildInstance = Operation[InstanceParams, Instance]{
		"workflow.rebuildInstance", "POST /v1/instances/{instanceId}/rebuild", "Write an instance's row, tasks, listeners and timers afresh from its history"}
	EraseInstance = Operation[InstanceParams, Erased]{
		"workflow.eraseInstance", "DELETE /v1/instances/{instanceId}", "Delete for good an instance that has ended, with its sub-workflows"}
)

// Erased is the result of EraseInstance.
type Erased struct {
	Instances int `json:"instances" doc:"The instance and its sub-workflows."`
}
