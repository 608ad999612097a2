package console_test

import (
	"regexp"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/lease"
)

const runnerPolicy = `runnerPolicy:
  pools: {main: {runners: [builder-*], profiles: [any]}}
  profiles: {any: {tasks: ["*"], commands: ["*"], leaseSeconds: 600}}`

// build is a task that a runner has begun. The test speaks for the runner.
type build struct {
	instanceID string
	runner     apitest.User
	lease      client.LeaseParams
}

func startBuild(t *testing.T, s *apitest.Service, admin apitest.User) build {
	apitest.Must(t, admin, client.ApplyRunnerPolicy, client.ApplyRunnerPolicyParams{Policy: runnerPolicy})
	b := build{runner: s.User("builder-1", identity.Runner)}
	setup := client.RunnerSetup{Tasks: []string{lease.Shell}, Sandbox: "bubblewrap", Hashes: client.RunnerHashes{Binary: "b", Config: "c"}}
	b.lease.Session = apitest.Must(t, b.runner, client.RegisterRunner, client.RegisterRunnerParams{Boot: "first", Setup: setup}).Session
	name := s.Publish("build", "do: [{make: {run: {shell: {command: make}}, metadata: {lightWorkflow: {artifacts: [out]}}}}]")
	b.instanceID = apitest.Must(t, admin, client.Start, client.StartParams{Name: name}).ID
	b.lease.LeaseID = apitest.Must(t, b.runner, client.ClaimLease, client.ClaimLeaseParams{SessionParams: b.lease.SessionParams, Wait: "PT1M"}).Leases[0].ID
	apitest.Must(t, b.runner, client.BeginLease, b.lease)
	return b
}

func (b build) say(t *testing.T, seq int, stream, text string) {
	apitest.Must(t, b.runner, client.AppendLog, client.AppendLogParams{LeaseParams: b.lease, Seq: seq, Stream: stream, Text: text})
}

func TestARunnersLogGrowsOnThePage(t *testing.T) {
	t.Parallel()
	s := newService(t)
	ada := s.User("ada", identity.Admin)
	build := startBuild(t, s, ada)
	b := signedIn(t, s, ada, "/instances/"+build.instanceID)
	b.see("Nothing has been written")
	build.say(t, 1, "stdout", "compil")
	b.see("compil")
	build.say(t, 2, "stderr", "ing <b>")
	b.see("compiling <b>")
}

func TestArtifactsAreDownloadedAndRunnersControlled(t *testing.T) {
	t.Parallel()
	s := newService(t)
	ada := s.User("ada", identity.Admin)
	build, r := startBuild(t, s, ada), newReader(t, s, ada)
	check(t, build.runner.Client.UploadArtifact(t.Context(), build.lease, "out", []byte("<html>built")))
	apitest.Must(t, build.runner, client.CompleteLease, client.CompleteLeaseParams{LeaseParams: build.lease})
	page := r.expect(200, "GET /instances/"+build.instanceID+"?task=/do/0/make", "", "builder-1", "11 bytes")
	artifact := "GET " + regexp.MustCompile(`/instances/[\w-]+/artifacts/[\w-]+`).FindString(page)
	if got := r.send(artifact, ""); got.Body != "<html>built" || got.Header.Get("Content-Type") != "application/octet-stream" {
		t.Errorf("the artifact is %+v", got)
	}
	newReader(t, s, s.User("eve")).expect(403, artifact, "", "That is not allowed")

	r.expect(200, "POST /runners/builder-1/drain", "", "Draining")
	r.expect(200, "POST /runners/builder-1/quarantine", "", "Quarantined")
	newReader(t, s, s.User("olga", identity.Operator)).expect(403, "POST /runners/builder-1/release", "", "is for admins")
	r.expect(200, "POST /runners/builder-1/release", "", ">Drain<")
}
