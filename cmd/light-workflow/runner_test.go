package main

import (
	"archive/tar"
	"compress/gzip"
	"crypto/rand"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/problem"
)

const fleetPolicy = `
runnerPolicy:
  pools: {main: {runners: ["*"], profiles: [patient]}}
  profiles: {patient: {tasks: [run.shell], commands: ["*"], mounts: [%q], attempts: %d, leaseSeconds: %d}}
`

// gated is a command that says up, and then waits for the file that is its argument.
const gated = `do: [{wait: {run: {shell: {command: 'echo up; (setsid sh -c "sleep 600; :" "$1" >/dev/null 2>&1 &); until [ -e "$1" ]; do sleep 0.05; done; echo done', arguments: ["${ .gate }"]}}}}]`

func (f *fleet) beginGated(t *testing.T, dir string) (id, gate string) {
	gate = filepath.Join(dir, rand.Text())
	id = f.begin(t, "gated", gated, map[string]any{"gate": gate})
	until(t, "the command's first line", func() bool { return f.log(t, id) == "up\n" })
	return id, gate
}

func TestAKilledRunnersTaskGoesToAnother(t *testing.T) {
	t.Parallel()
	dir := openDir(t)
	policy := fmt.Sprintf(fleetPolicy, dir, 2, 5)
	f := newFleet(t, policy)
	mustCall(t, f.clientOf(f.token("globex", "gil", "admin")), client.ApplyRunnerPolicy, client.ApplyRunnerPolicyParams{Policy: policy})
	f.runner("globex", "second", "--mount", dir)
	first, _ := f.runner("acme", "first", "--mount", dir)
	id, gate := f.beginGated(t, dir)
	waitingOn := func() client.Wait {
		return mustCall(t, f.admin, client.GetInstance, client.GetInstanceParams{InstanceID: id}).WaitingOn[0]
	}
	stale := waitingOn().ID

	if err := first.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	until(t, "the sandbox die with its runner", func() bool { return !running(gate) })
	until(t, "the lease expire", func() bool { return waitingOn().ID == "" })
	if log := f.log(t, id); log != "up\n" {
		t.Fatalf("another tenant's runner took the task: %q", log)
	}
	f.runner("acme", "second", "--mount", dir)
	until(t, "the second attempt", func() bool { return f.log(t, id) == "up\nup\n" })

	revived := f.clientOf(f.token("acme", "first", "runner"))
	standing := mustCall(t, revived, client.RegisterRunner, client.RegisterRunnerParams{Boot: "again", Setup: lease.Setup{Hashes: lease.RunnerHashes{Binary: "b", Config: "c"}}})
	late := client.LeaseParams{SessionParams: client.SessionParams{Session: standing.Session}, LeaseID: stale}
	if _, err := client.CompleteLease.Call(t.Context(), revived, client.CompleteLeaseParams{LeaseParams: late, Output: "stale"}); !problem.HasStatus(err, http.StatusConflict) {
		t.Errorf("a stale report: %v", err)
	}
	writeFile(t, dir, filepath.Base(gate), "")
	if got := f.end(t, id); got.Output != "up\ndone\n" || running(gate) {
		t.Errorf("got %+v, and something of it still runs: %v", got, running(gate))
	}
	f.expect(0, `"text":"done\n"`, "output", id, "-f")
}

func TestARunnerOutlastsItsServerAndObeysIt(t *testing.T) {
	t.Parallel()
	dir := openDir(t)
	f := newFleet(t, fmt.Sprintf(fleetPolicy, dir, 1, 30))
	config := writeFile(t, t.TempDir(), "runner.yaml", "mount: ["+dir+"]\n")
	runner, _ := f.runner("acme", "one", "--config", config)

	id, gate := f.beginGated(t, dir)
	_ = f.server.Process.Kill()
	_ = f.server.Wait()
	writeFile(t, dir, filepath.Base(gate), "")
	until(t, "the command end", func() bool { return !running(gate) })
	f.serve("--listen", strings.TrimPrefix(f.url, "http://"))
	if got := f.end(t, id); got.Output != "up\ndone\n" || f.log(t, id) != "up\ndone\n" {
		t.Errorf("after the outage: %+v, and the log %q", got, f.log(t, id))
	}

	id, gate = f.beginGated(t, dir)
	f.expect(0, "cancelled", "cancel", id)
	until(t, "the whole tree killed", func() bool { return !running(gate) })

	id, gate = f.beginGated(t, dir)
	writeFile(t, filepath.Dir(config), "runner.yaml", "mount: [/]\n")
	if got := f.end(t, id); got.Error == nil || got.Error.Title != "sandbox_lost" {
		t.Errorf("after drift: %+v", got)
	}
	until(t, "the revoked task killed", func() bool { return !running(gate) })
	f.expect(0, "hashes.config changed", "runner", "list")
	f.expect(0, "reviewRunner", "tasks")
	f.expect(1, "quarantined", "runner", "drain", "one")
	f.expect(0, "ready", "runner", "release", "one")

	id, gate = f.beginGated(t, dir)
	_ = runner.Process.Signal(syscall.SIGTERM)
	until(t, "the runner stopping", func() bool {
		return mustCall(t, f.admin, client.ListRunners, client.Paging{}).Items[0].State == "stopping"
	})
	writeFile(t, dir, filepath.Base(gate), "")
	if got, err := f.end(t, id), runner.Wait(); got.Status != "completed" || err != nil {
		t.Errorf("after SIGTERM: %+v, %v", got, err)
	}
}

func TestTheReleaseExample(t *testing.T) {
	t.Parallel()
	s := &shell{t, program(t), []string{"HOME=" + t.TempDir(), "PATH=" + filepath.Dir(runnerProgram(t)) + ":" + os.Getenv("PATH")}}
	published := make(chan string, 1)
	registry := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		unzipped, err := gzip.NewReader(r.Body)
		if err != nil {
			t.Error(err)
			return
		}
		file, _ := tar.NewReader(unzipped).Next()
		published <- r.Header.Get("Authorization") + " " + r.URL.Path + " " + file.Name
	}))
	defer registry.Close()

	repository, dir := openDir(t), t.TempDir()
	writeFile(t, repository, "build.sh", "mkdir dist && env > built && tar czf dist/app-$1.tar.gz built")
	writeFile(t, repository, "test.sh", "test -s built && ! grep s3cret built")
	git := exec.Command("sh", "-c", "git init -q && git add . && git -c user.name=a -c user.email=a@example.com commit -qm first && git rev-parse HEAD")
	git.Dir, git.Env = repository, s.env
	commit, err := git.Output()
	policy, readErr := os.ReadFile("../../examples/release/policy.yaml")
	if err != nil || readErr != nil {
		t.Fatal(err, readErr)
	}
	local := strings.NewReplacer("/srv/git", repository, "registry.example.com:443", strings.TrimPrefix(registry.URL, "http://"))
	output := s.expect(0, strings.TrimSpace(string(commit)), "run", "../../examples/release/release.yaml", "--runner", "--answer", "approve=APPROVED",
		"--data-dir", openDir(t), "--load", writeFile(t, dir, "policy.yaml", local.Replace(string(policy))),
		"--secrets", writeFile(t, dir, "secrets.yaml", "registryToken: s3cret-token"),
		"--input", writeFile(t, dir, "input.yaml", fmt.Sprintf("{repository: %s, version: 1.2.3, registry: '%s'}", repository, registry.URL)))
	if len(published) != 1 || <-published != "Bearer s3cret-token /app-1.2.3.tar.gz built" {
		t.Errorf("the release was not published as it was built: %s", output)
	}
}
