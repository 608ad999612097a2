package client

import (
	"time"

	"github.com/light-workflow/light-workflow/internal/lease"
)

// The operations by which people manage runners.
var (
	ApplyRunnerPolicy = Operation[ApplyRunnerPolicyParams, RunnerPolicy]{
		"runner.applyPolicy", "PUT /v1/runner-policy", "Replace the tenant's runner policy"}
	GetRunnerPolicy = Operation[GetRunnerPolicyParams, RunnerPolicy]{
		"runner.getPolicy", "GET /v1/runner-policy", "Read the runner policy, or an earlier version of it"}
	ListRunners = Operation[Paging, Page[Runner]]{
		"runner.list", "GET /v1/runners", "List the runners that have registered"}
	DrainRunner = Operation[RunnerParams, Runner]{
		"runner.drain", "POST /v1/runners/{name}/drain", "Give a runner no more leases, and let it finish those that it has"}
	QuarantineRunner = Operation[RunnerParams, Runner]{
		"runner.quarantine", "POST /v1/runners/{name}/quarantine", "Revoke a runner's leases, and give it no more"}
	ReleaseRunner = Operation[RunnerParams, Runner]{
		"runner.release", "POST /v1/runners/{name}/release", "End a runner's draining or quarantine, and accept its present hashes"}
)

// ApplyRunnerPolicyParams are the params of ApplyRunnerPolicy.
type ApplyRunnerPolicyParams struct {
	Policy string `json:"policy" format:"text" doc:"The text of the file, in YAML or JSON."`
}

// GetRunnerPolicyParams are the params of GetRunnerPolicy.
type GetRunnerPolicyParams struct {
	Version int `json:"version,omitempty" minimum:"1" doc:"The default is the one in force."`
}

// RunnerPolicy is one version of a tenant's policy.
type RunnerPolicy struct {
	Version     int       `json:"version"`
	Digest      string    `json:"digest"`
	Policy      string    `json:"policy"`
	PublishedBy string    `json:"publishedBy"`
	PublishedAt time.Time `json:"publishedAt"`
}

// RunnerParams name a runner.
type RunnerParams struct {
	Name   string `json:"name"`
	Reason string `json:"reason,omitempty"`
}

// RunnerSetup is what a runner says of itself.
type RunnerSetup = lease.Setup

// Runner is a registered runner. Its name is its token's user.
type Runner struct {
	Name   string      `json:"name"`
	State  string      `json:"state" enum:"ready,stopping,draining,quarantined"`
	Reason string      `json:"reason,omitempty"`
	Online bool        `json:"online"`
	Leases int         `json:"leases"`
	SeenAt time.Time   `json:"seenAt"`
	Setup  RunnerSetup `json:"setup"`
}
