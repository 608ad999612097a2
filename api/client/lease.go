package client

import (
	"bytes"
	"context"
	"io"
	"net/http"
	"net/url"

	"github.com/light-workflow/light-workflow/internal/lease"
)

// The operations that runners call.
var (
	RegisterRunner = Operation[RegisterRunnerParams, RunnerStanding]{
		"lease.register", "POST /v1/runner/register", "Admit a runner's process, and give it a session"}
	Heartbeat = Operation[HeartbeatParams, RunnerStanding]{
		"lease.heartbeat", "POST /v1/runner/heartbeat", "Renew a runner's session and its leases"}
	AuditSnapshot = Operation[AuditSnapshotParams, None]{
		"lease.auditSnapshot", "POST /v1/runner/audit-snapshot", "Have a runner's whole setup compared with what it registered"}
	StopClaiming = Operation[SessionParams, None]{
		"lease.drain", "POST /v1/runner/drain", "Say that the runner is stopping, and takes no more leases"}
	ClaimLease = Operation[ClaimLeaseParams, Claimed]{
		"lease.claim", "POST /v1/runner/claim", "Take the oldest task that fits, or wait for one"}
	BeginLease = Operation[LeaseParams, None]{
		"lease.started", "POST /v1/runner/task/{leaseId}/started", "Say that work on a task is about to begin"}
	AppendLog = Operation[AppendLogParams, None]{
		"lease.log", "POST /v1/runner/task/{leaseId}/log", "Add to a task's log"}
	NoteLease = Operation[NoteLeaseParams, None]{
		"lease.note", "POST /v1/runner/task/{leaseId}/note", "Add an event of the task type's own to history"}
	CompleteLease = Operation[CompleteLeaseParams, None]{
		"lease.complete", "POST /v1/runner/task/{leaseId}/complete", "End a lease with its task's output"}
	FailLease = Operation[FailLeaseParams, None]{
		"lease.fail", "POST /v1/runner/task/{leaseId}/fail", "End a lease with its task's error"}
)

// SessionHeader gives a runner's session to the routes that carry artifacts.
const SessionHeader = "Runner-Session"

type (
	// Lease is all that a runner learns of one task.
	Lease = lease.Lease
	// LeaseSummary is how a task went on its runner.
	LeaseSummary = lease.Summary
	// RunnerHashes identify a runner's program and its settings.
	RunnerHashes = lease.RunnerHashes
)

// RegisterRunnerParams are the params of RegisterRunner.
type RegisterRunnerParams struct {
	Boot  string      `json:"boot" doc:"Random, and the same for the life of the process."`
	Setup RunnerSetup `json:"setup"`
}

// RunnerStanding is what a runner is told when it registers, and at each heartbeat.
type RunnerStanding struct {
	Session string   `json:"session" doc:"Good for five minutes, beside the token."`
	State   string   `json:"state"`
	Reason  string   `json:"reason,omitempty"`
	Revoked []string `json:"revoked,omitempty" doc:"The leases to stop work on."`
	Ended   []string `json:"ended,omitempty" doc:"The instances whose workspaces can go."`
}

// SessionParams are part of the params of all that a registered runner calls.
type SessionParams struct {
	Session string `json:"session"`
}

// HeartbeatParams are the params of Heartbeat.
type HeartbeatParams struct {
	SessionParams
	Hashes     RunnerHashes `json:"hashes"`
	Leases     []string     `json:"leases,omitempty" maxItems:"1024"`
	Workspaces []string     `json:"workspaces,omitempty" maxItems:"1024" doc:"The instances that have a workspace on the runner."`
}

// AuditSnapshotParams are the params of AuditSnapshot.
type AuditSnapshotParams struct {
	SessionParams
	Setup RunnerSetup `json:"setup"`
}

// ClaimLeaseParams are the params of ClaimLease.
type ClaimLeaseParams struct {
	SessionParams
	Wait string `json:"wait,omitempty" doc:"An ISO 8601 duration."`
}

// Claimed has one lease, or none.
type Claimed struct {
	Leases []Lease `json:"leases"`
}

// LeaseParams name a lease that the caller holds.
type LeaseParams struct {
	SessionParams
	LeaseID string `json:"leaseId"`
}

// AppendLogParams are the params of AppendLog.
type AppendLogParams struct {
	LeaseParams
	Seq    int    `json:"seq" minimum:"1" maximum:"100000000" doc:"Counts a lease's chunks. The same again changes nothing."`
	Stream string `json:"stream" enum:"stdout,stderr"`
	Text   string `json:"text" format:"text" maxLength:"65536"`
}

// NoteLeaseParams are the params of NoteLease.
type NoteLeaseParams struct {
	LeaseParams
	Seq  int    `json:"seq" minimum:"1" maximum:"10000" doc:"Counts a lease's notes. The same again changes nothing."`
	Type string `json:"type" pattern:"^[a-z][a-zA-Z0-9.]{0,63}$"`
	Data any    `json:"data,omitempty" doc:"An object."`
}

// CompleteLeaseParams are the params of CompleteLease.
type CompleteLeaseParams struct {
	LeaseParams
	Output  any          `json:"output,omitempty"`
	Then    string       `json:"then,omitempty"`
	Scheme  string       `json:"scheme,omitempty"`
	Summary LeaseSummary `json:"summary,omitzero" required:"false"`
}

// FailLeaseParams are the params of FailLease.
type FailLeaseParams struct {
	LeaseParams
	Error   any          `json:"error" doc:"An RFC 9457 problem, with at least type and status."`
	Summary LeaseSummary `json:"summary,omitzero" required:"false"`
}

// UploadArtifact stores a file that the lease's task has declared.
func (c *Client) UploadArtifact(ctx context.Context, p LeaseParams, name string, content []byte) error {
	response, err := c.send(ctx, http.MethodPost, p.artifacts()+"?name="+url.QueryEscape(name), http.Header{SessionHeader: {p.Session}}, bytes.NewReader(content))
	if err != nil {
		return err
	}
	return response.Body.Close()
}

// RestoreArtifact writes to w one of the artifacts that the lease begins with.
func (c *Client) RestoreArtifact(ctx context.Context, p LeaseParams, artifactID string, w io.Writer) error {
	return c.download(ctx, p.artifacts()+"/"+url.PathEscape(artifactID), http.Header{SessionHeader: {p.Session}}, w)
}

func (p LeaseParams) artifacts() string {
	return "/v1/runner/task/" + url.PathEscape(p.LeaseID) + "/artifacts"
}
