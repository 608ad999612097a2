package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
)

// runnerFolder holds the runner's binary while any test uses it. It is built and not linked in, so that
// only these tests pay for what it imports.
var runnerFolder struct {
	sync.Mutex
	path  string
	users int
}

func runnerProgram(t *testing.T) string {
	t.Helper()
	if _, err := exec.LookPath("bwrap"); err != nil {
		t.Skip("bubblewrap is not installed")
	}
	f := &runnerFolder
	f.Lock()
	defer f.Unlock()
	if f.users == 0 {
		dir, err := os.MkdirTemp("", "runner-bin-")
		if out, buildErr := exec.Command("go", "build", "-o", dir, "../light-workflow-runner").CombinedOutput(); err != nil || buildErr != nil {
			t.Fatalf("%v %v\n%s", err, buildErr, out)
		}
		f.path = dir
	}
	f.users++
	t.Cleanup(func() {
		f.Lock()
		defer f.Unlock()
		if f.users--; f.users == 0 {
			os.RemoveAll(f.path)
		}
	})
	return filepath.Join(f.path, "light-workflow-runner")
}

// openDir is a temporary folder that a sandbox's account can enter.
func openDir(t *testing.T) string {
	t.Helper()
	dir, err := os.MkdirTemp("", "runner-test-")
	if err = errors.Join(err, os.Chmod(dir, 0o755)); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(dir) })
	return dir
}

func writeFile(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

// fleet is a server with runners, all of them real processes.
type fleet struct {
	*shell
	server        *exec.Cmd
	url, runnerAt string
	admin         *client.Client
}

func newFleet(t *testing.T, policy string) *fleet {
	f := &fleet{runnerAt: runnerProgram(t), shell: newShell(t)}
	f.server, f.url = f.serve()
	f.signIn("admin")
	f.admin = f.clientOf(f.token("acme", "ada", "admin"))
	f.expect(0, "runner-policy", "apply", writeFile(t, t.TempDir(), "policy.yaml", policy))
	return f
}

func (f *fleet) token(tenant, user, role string) string {
	return strings.TrimSpace(f.expect(0, "", "token", "create", "--tenant", tenant, "--user", user, "--role", role))
}

func (f *fleet) clientOf(token string) *client.Client {
	c, err := client.New(f.url, token, nil)
	if err != nil {
		f.Fatal(err)
	}
	return c
}

// runner starts one, and returns its process and its folder.
func (f *fleet) runner(tenant, name string, args ...string) (*exec.Cmd, string) {
	dir := openDir(f.T)
	cmd := exec.Command(f.runnerAt, append([]string{"--url", f.url, "--work-dir", dir}, args...)...)
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "LIGHT_WORKFLOW_TOKEN=" + f.token(tenant, name, "runner"), "RUNNERS_OWN=private"}
	var log strings.Builder
	cmd.Stderr = &log
	if err := cmd.Start(); err != nil {
		f.Fatal(err)
	}
	f.Cleanup(func() {
		_ = cmd.Process.Kill()
		if _ = cmd.Wait(); f.Failed() {
			f.Logf("%s:\n%.3000s", name, &log)
		}
	})
	return cmd, dir
}

func mustCall[P, R any](t *testing.T, c *client.Client, operation client.Operation[P, R], params P) R {
	t.Helper()
	result, err := operation.Call(t.Context(), c, params)
	if err != nil {
		t.Fatalf("%s: %v", operation.Method, err)
	}
	return result
}

// begin publishes the workflow t.NAME, and starts it.
func (f *fleet) begin(t *testing.T, name, body string, input any) string {
	t.Helper()
	mustCall(t, f.admin, client.CreateDefinition, client.CreateDefinitionParams{
		Definition: "document: {dsl: 1.0.0, namespace: t, name: " + name + ", version: 1.0.0}\n" + body,
	})
	return mustCall(t, f.admin, client.Start, client.StartParams{Name: "t." + name, Input: input}).ID
}

func (f *fleet) end(t *testing.T, id string) client.Instance {
	t.Helper()
	return mustCall(t, f.admin, client.GetInstance, client.GetInstanceParams{InstanceID: id, Wait: "PT2M"})
}

func (f *fleet) log(t *testing.T, id string) (text string) {
	t.Helper()
	for chunk, err := range client.All(t.Context(), f.admin, client.GetLogs, client.GetLogsParams{InstanceID: id}) {
		if text += chunk.Text; err != nil {
			t.Fatal(err)
		}
	}
	return text
}

func until(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("never saw %s", what)
		}
	}
}

// running reports whether any process on the machine has that text among its arguments.
func running(text string) bool {
	lines, _ := filepath.Glob("/proc/[0-9]*/cmdline")
	return slices.ContainsFunc(lines, func(path string) bool {
		line, _ := os.ReadFile(path)
		return strings.Contains(string(line), text)
	})
}
