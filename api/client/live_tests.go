package client

import "time"

// The operations on live tests.
var (
	ListLiveTests = Operation[ListLiveTestsParams, Page[LiveTest]]{
		"liveTest.list", "GET /v1/live-tests", "List live tests, with their pass rates and durations"}
	RunLiveTest = Operation[RunLiveTestParams, LiveTestRun]{
		"liveTest.run", "POST /v1/live-tests/runs", "Run a live test"}
	ListLiveTestRuns = Operation[ListLiveTestRunsParams, Page[LiveTestRun]]{
		"liveTest.listResults", "GET /v1/live-tests/runs", "List a live test's results, newest first"}
)

// ListLiveTestsParams are the params of ListLiveTests.
type ListLiveTestsParams struct {
	Under       string `json:"under,omitempty" doc:"A test's id, or its beginning up to a slash, such as a namespace."`
	Environment string `json:"environment,omitempty" doc:"Whose runs to count. The default is each test's own."`
	Paging
}

// LiveTest is a test in one environment. Its figures are of its last 100 runs, but for those that are running or were cancelled.
type LiveTest struct {
	ID          string `json:"id"`
	Summary     string `json:"summary,omitempty"`
	Environment string `json:"environment,omitempty"`
	Workflow    string `json:"workflow" doc:"The workflow that it is published as when it first runs or gets a schedule."`
	Destructive bool   `json:"destructive,omitempty" doc:"The command line runs it only when it is named in full."`
	Schedule    any    `json:"schedule,omitempty"`

	Runs         int          `json:"runs"`
	Passed       int          `json:"passed"`
	PassRate     *float64     `json:"passRate,omitempty" doc:"From 0 to 1. Absent with no runs."`
	MedianMillis int          `json:"medianMillis"`
	MaxMillis    int          `json:"maxMillis"`
	Last         *LiveTestRun `json:"last,omitempty"`
}

// RunLiveTestParams are the params of RunLiveTest.
type RunLiveTestParams struct {
	Test        string         `json:"test"`
	Environment string         `json:"environment,omitempty" doc:"The default is the test's own."`
	Input       map[string]any `json:"input,omitempty" doc:"A sequence's inputs, over those of its example."`
	Wait        string         `json:"wait,omitempty" example:"PT30S" doc:"How long to wait for the end, in ISO 8601. The server waits five minutes at most."`
}

// ListLiveTestRunsParams are the params of ListLiveTestRuns.
type ListLiveTestRunsParams struct {
	Test        string `json:"test"`
	Environment string `json:"environment,omitempty" doc:"The default is the test's own."`
	Paging
}

// LiveTestRun is one instance of a test's workflow.
type LiveTestRun struct {
	Test       string    `json:"test"`
	InstanceID string    `json:"instanceId"`
	Version    string    `json:"version"`
	Result     string    `json:"result" enum:"passed,failed,running,cancelled"`
	StartedBy  string    `json:"startedBy"`
	StartedAt  time.Time `json:"startedAt"`
	Millis     int       `json:"millis" doc:"How long it took, teardown included. Zero while it runs."`
	Failure    string    `json:"failure,omitempty" doc:"The first failure, in one line."`
	Report     string    `json:"report,omitempty" doc:"The failed checks, requests and responses."`
	TaskID     string    `json:"taskId,omitempty" doc:"The worklist task that has the failure."`
}

// RunOf reads an instance of a test's workflow.
func RunOf(test string, i Instance) LiveTestRun {
	run := LiveTestRun{Test: test, InstanceID: i.ID, Version: i.Version, Result: "running", StartedBy: i.StartedBy, StartedAt: i.StartedAt}
	if i.Ended() {
		run.Result = map[string]string{"completed": "passed", "faulted": "failed", "cancelled": "cancelled"}[i.Status]
		run.Millis = int(i.EndedAt.Sub(i.StartedAt).Milliseconds())
	}
	if i.Error != nil {
		data, _ := i.Error.Data.(map[string]any)
		run.Failure = i.Error.Error()
		run.Report, _ = data["report"].(string)
		run.TaskID, _ = data["taskId"].(string)
	}
	return run
}
