package api_test

import (
	"crypto/rand"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/lease"
)

const openPolicy = `
runnerPolicy:
  pools: {main: {runners: [acme-*, spare-*], profiles: [any], capabilities: [git]}}
  profiles: {any: {tasks: ["*"], commands: ["*"], leaseSeconds: 600}}
`

const builds = `
do:
  - make: {run: {shell: {command: make}}, metadata: {lightWorkflow: {artifacts: [out]}}}
  - ship: {run: {shell: {command: ship}}, metadata: {lightWorkflow: {restoreArtifacts: [out]}}}
`

var shellSetup = client.RunnerSetup{Tasks: []string{lease.Shell}, Sandbox: "test", Hashes: client.RunnerHashes{Binary: "b", Config: "c"}}

// fakeRunner speaks the lease API by hand.
type fakeRunner struct {
	apitest.User
	t       *testing.T
	session client.SessionParams
}

func register(t *testing.T, user apitest.User, setup client.RunnerSetup) *fakeRunner {
	t.Helper()
	standing := apitest.Must(t, user, client.RegisterRunner, client.RegisterRunnerParams{Boot: rand.Text(), Setup: setup})
	return &fakeRunner{user, t, client.SessionParams{Session: standing.Session}}
}

// claim waits for a lease.
func (r *fakeRunner) claim() (client.Lease, client.LeaseParams) {
	r.t.Helper()
	claimed := apitest.Must(r.t, r.User, client.ClaimLease, client.ClaimLeaseParams{SessionParams: r.session, Wait: "PT1M"})
	if len(claimed.Leases) != 1 {
		r.t.Fatalf("claimed %v", claimed)
	}
	return claimed.Leases[0], client.LeaseParams{SessionParams: r.session, LeaseID: claimed.Leases[0].ID}
}

// building has the world's runner hold the first task of a new instance, with its artifact stored.
func (w *world) building(t *testing.T) (r *fakeRunner, instanceID string, held client.LeaseParams) {
	r = w.registered(t)
	instanceID = apitest.Must(t, w.users[starter], client.Start, client.StartParams{Name: w.Publish("builds", builds)}).ID
	// What earlier guards have left in the queue comes first.
	var l client.Lease
	for l.Instance != instanceID {
		l, held = r.claim()
	}
	apitest.Must(t, r.User, client.BeginLease, held)
	if err := r.Client.UploadArtifact(t.Context(), held, "out", []byte(ours+"content")); err != nil {
		t.Fatal(err)
	}
	return r, instanceID, held
}

func (w *world) registered(t *testing.T) *fakeRunner {
	apitest.Must(t, w.users[admin], client.ApplyRunnerPolicy, client.ApplyRunnerPolicyParams{Policy: openPolicy})
	return register(t, w.users[runner], shellSetup)
}

func inSession(t *testing.T, w *world) client.SessionParams { return w.registered(t).session }

func underLease(t *testing.T, w *world) client.LeaseParams {
	_, _, held := w.building(t)
	return held
}

func spareRunner(t *testing.T, w *world) client.RunnerParams {
	w.registered(t)
	name := "spare-" + rand.Text()
	register(t, w.User(name, identity.Runner), shellSetup)
	return client.RunnerParams{Name: name}
}

func builtInstance(t *testing.T, w *world) client.InstanceParams {
	_, id, _ := w.building(t)
	return client.InstanceParams{InstanceID: id}
}

func artifactOf(t *testing.T, w *world, instanceID string) string {
	return apitest.Must(t, w.users[admin], client.ListArtifacts, client.InstanceParams{InstanceID: instanceID}).Items[0].ID
}

// leaseGuard is for an operation that takes a session, which is one runner's alone.
func leaseGuard[P, R any](operation client.Operation[P, R], params func(*testing.T, *world) P) bool {
	guarded(operation, []persona{runner}, http.StatusForbidden, params)
	g := guards[operation.Method]
	g.sessionless = runnerAdmin
	guards[operation.Method] = g
	return true
}

// leaseRoute makes a lease only for a caller that gets as far as needing one.
func leaseRoute(pattern string, send func(*testing.T, *world) (route string, held client.LeaseParams)) bool {
	guards[pattern] = guard{allowed: []persona{runner}, foreign: http.StatusForbidden, sessionless: runnerAdmin, send: func(t *testing.T, w *world, user apitest.User) outcome {
		route, held := strings.NewReplacer("{", "", "}", "").Replace(pattern), client.LeaseParams{}
		if slices.Contains(user.Roles, identity.Runner) {
			route, held = send(t, w)
		}
		response := user.Open(t, route, "", client.SessionHeader, held.Session)
		defer response.Body.Close()
		return outcome{status: response.StatusCode}
	}}
	return true
}

var _ = []bool{
	guarded(client.ApplyRunnerPolicy, admins, http.StatusOK, given(client.ApplyRunnerPolicyParams{Policy: "runnerPolicy: {}"})),
	guarded(client.GetRunnerPolicy, []persona{author, operator, admin}, http.StatusNotFound, func(t *testing.T, w *world) client.GetRunnerPolicyParams {
		// The other tenant has at most its first version.
		apitest.Must(t, w.users[admin], client.ApplyRunnerPolicy, client.ApplyRunnerPolicyParams{Policy: "runnerPolicy: {} # " + ours})
		return client.GetRunnerPolicyParams{Version: apitest.Must(t, w.users[admin], client.ApplyRunnerPolicy, client.ApplyRunnerPolicyParams{Policy: openPolicy}).Version}
	}),
	guarded(client.ListRunners, operators, http.StatusOK, func(t *testing.T, w *world) client.Paging {
		w.registered(t)
		return client.Paging{}
	}),
	guarded(client.DrainRunner, operators, http.StatusNotFound, spareRunner),
	guarded(client.QuarantineRunner, operators, http.StatusNotFound, spareRunner),
	guarded(client.ReleaseRunner, admins, http.StatusNotFound, spareRunner),

	guarded(client.RegisterRunner, []persona{runner, runnerAdmin}, http.StatusForbidden, func(t *testing.T, w *world) client.RegisterRunnerParams {
		w.registered(t)
		return client.RegisterRunnerParams{Boot: rand.Text(), Setup: shellSetup}
	}),
	leaseGuard(client.Heartbeat, func(t *testing.T, w *world) client.HeartbeatParams {
		return client.HeartbeatParams{SessionParams: inSession(t, w), Hashes: shellSetup.Hashes}
	}),
	leaseGuard(client.AuditSnapshot, func(t *testing.T, w *world) client.AuditSnapshotParams {
		return client.AuditSnapshotParams{SessionParams: inSession(t, w), Setup: shellSetup}
	}),
	leaseGuard(client.StopClaiming, inSession),
	leaseGuard(client.ClaimLease, func(t *testing.T, w *world) client.ClaimLeaseParams {
		return client.ClaimLeaseParams{SessionParams: inSession(t, w)}
	}),
	leaseGuard(client.BeginLease, underLease),
	leaseGuard(client.AppendLog, func(t *testing.T, w *world) client.AppendLogParams {
		return client.AppendLogParams{LeaseParams: underLease(t, w), Seq: 1, Stream: "stdout", Text: "a"}
	}),
	leaseGuard(client.NoteLease, func(t *testing.T, w *world) client.NoteLeaseParams {
		return client.NoteLeaseParams{LeaseParams: underLease(t, w), Seq: 1, Type: "agent.started"}
	}),
	leaseGuard(client.CompleteLease, func(t *testing.T, w *world) client.CompleteLeaseParams {
		return client.CompleteLeaseParams{LeaseParams: underLease(t, w)}
	}),
	leaseGuard(client.FailLease, func(t *testing.T, w *world) client.FailLeaseParams {
		return client.FailLeaseParams{LeaseParams: underLease(t, w), Error: map[string]any{"type": "a", "status": 500}}
	}),
	leaseRoute("POST /v1/runner/task/{leaseId}/artifacts", func(t *testing.T, w *world) (string, client.LeaseParams) {
		held := underLease(t, w)
		return "POST /v1/runner/task/" + held.LeaseID + "/artifacts?name=out", held
	}),
	leaseRoute("GET /v1/runner/task/{leaseId}/artifacts/{artifactId}", func(t *testing.T, w *world) (string, client.LeaseParams) {
		r, id, held := w.building(t)
		apitest.Must(t, r.User, client.CompleteLease, client.CompleteLeaseParams{LeaseParams: held})
		for l := (client.Lease{}); l.Instance != id; {
			l, held = r.claim()
		}
		return "GET /v1/runner/task/" + held.LeaseID + "/artifacts/" + artifactOf(t, w, id), held
	}),

	guarded(client.GetLogs, owners, http.StatusNotFound, func(t *testing.T, w *world) client.GetLogsParams {
		return client.GetLogsParams{InstanceID: builtInstance(t, w).InstanceID}
	}),
	guarded(client.ListArtifacts, owners, http.StatusNotFound, builtInstance),
	guardedRoute("GET /v1/instances/{instanceId}/artifacts/{artifactId}", owners, http.StatusNotFound, func(t *testing.T, w *world, user apitest.User) outcome {
		id := builtInstance(t, w).InstanceID
		response := user.Open(t, "GET /v1/instances/"+id+"/artifacts/"+artifactOf(t, w, id), "")
		defer response.Body.Close()
		return outcome{status: response.StatusCode}
	}),
}
