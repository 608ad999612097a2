package main

import (
	"bufio"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/keyring"
	"github.com/light-workflow/light-workflow/internal/pgtest"
)

// shell runs the command in one environment, with a database and a key.
type shell struct {
	*testing.T
	program string
	env     []string
}

func newShell(t *testing.T) *shell {
	key := base64.StdEncoding.EncodeToString(keyring.NewKey())
	return &shell{t, program(t), []string{"DATABASE_URL=" + pgtest.URL(t), "LIGHT_WORKFLOW_KEY=" + key}}
}

func (s *shell) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(s.Context(), s.program, args...)
	cmd.Env = s.env
	return cmd
}

// expect returns stdout, once the exit code and a part of the output have been checked.
func (s *shell) expect(code int, part string, args ...string) string {
	s.Helper()
	var stdout, stderr strings.Builder
	cmd := s.command(args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	_ = cmd.Run()
	if got := cmd.ProcessState.ExitCode(); got != code || !strings.Contains(stdout.String()+stderr.String(), part) {
		s.Fatalf("%v: exit %d, want %d and %q\n%s%s", args, got, code, part, &stdout, &stderr)
	}
	return stdout.String()
}

// serve starts a node, and points later commands at it.
func (s *shell) serve(args ...string) (cmd *exec.Cmd, url string) {
	s.Helper()
	cmd = s.command(append([]string{"serve", "--listen", "127.0.0.1:0"}, args...)...)
	log, err := cmd.StderrPipe()
	if err != nil || cmd.Start() != nil {
		s.Fatal("serve did not start")
	}
	for lines := bufio.NewScanner(log); lines.Scan(); {
		var entry struct{ Msg, URL string }
		if s.Log(lines.Text()); json.Unmarshal(lines.Bytes(), &entry) == nil && entry.Msg == "listening" {
			go io.Copy(io.Discard, log) //nolint:errcheck // it ends with the process
			s.env = append(s.env, "LIGHT_WORKFLOW_URL="+entry.URL)
			return cmd, entry.URL
		}
	}
	s.Fatal("serve ended")
	return nil, ""
}

func (s *shell) signIn(role string) {
	token := s.expect(0, "", "token", "create", "--tenant", "acme", "--user", "ada", "--role", role)
	s.env = append(s.env, "LIGHT_WORKFLOW_TOKEN="+strings.TrimSuffix(token, "\n"))
}

// callTwice writes a workflow that calls base/first and then base/second.
func callTwice(t *testing.T, base string) string {
	path := filepath.Join(t.TempDir(), "flow.yaml")
	text := fmt.Sprintf(`document: {dsl: 1.0.0, namespace: t, name: flow, version: 1.0.0}
do:
  - first: {call: http, with: {method: get, endpoint: "%s/first"}}
  - second: {call: http, with: {method: get, endpoint: "%[1]s/second"}}
`, base)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func statusOf(t *testing.T, url string) int {
	t.Helper()
	response, err := http.Get(url)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	return response.StatusCode
}

func TestServeIsClosedByDefault(t *testing.T) {
	t.Parallel()
	private := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("serve called loopback") }))
	defer private.Close()
	s := newShell(t)
	s.signIn("author")
	_, url := s.serve()
	if status := statusOf(t, url+"/v1/instances"); status != http.StatusUnauthorized {
		t.Errorf("without a token: %d", status)
	}
	s.expect(0, "t.flow", "apply", callTwice(t, private.URL))
	s.expect(1, "--allow-egress", "start", "t.flow", "--wait")

	var tokens client.Page[client.Token]
	if err := json.Unmarshal([]byte(s.expect(0, "ada", "token", "list", "--tenant", "acme")), &tokens); err != nil {
		t.Fatal(err)
	}
	s.expect(1, "has no token", "token", "revoke", tokens.Items[0].ID, "--tenant", "other")
	s.expect(0, "revokedAt", "token", "revoke", tokens.Items[0].ID, "--tenant", "acme")
	s.expect(1, "revoked", "list")

	s.env = append(s.env, "LIGHT_WORKFLOW_KEY="+base64.StdEncoding.EncodeToString(keyring.NewKey()))
	s.expect(1, "not the one that this database uses", "serve", "--listen", "127.0.0.1:0")
}

func TestServeHandsOverOnSIGTERM(t *testing.T) {
	t.Parallel()
	var firsts atomic.Int32
	called, answer := make(chan struct{}), make(chan struct{})
	service := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/first" && firsts.Add(1) == 1 {
			close(called)
			select {
			case <-answer:
			case <-r.Context().Done():
			}
		}
	}))
	t.Cleanup(service.Close)
	s := newShell(t)
	s.signIn("operator")
	flags := []string{"--service", "svc.example=" + service.URL, "--tenant", "acme", "--load", callTwice(t, "https://svc.example"), "--shutdown-grace", "5m"}
	node, url := s.serve(flags...)
	var instance client.Instance
	if err := json.Unmarshal([]byte(s.expect(0, "", "start", "t.flow")), &instance); err != nil {
		t.Fatal(err)
	}
	<-called
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, url+"/v1/instances/"+instance.ID+"/events/stream", nil)
	request.Header.Set("Authorization", "Bearer "+strings.TrimPrefix(s.env[2], "LIGHT_WORKFLOW_TOKEN="))
	stream, err := http.DefaultClient.Do(request)
	if err != nil || stream.StatusCode != http.StatusOK {
		t.Fatal(stream, err)
	}
	defer stream.Body.Close()

	if err := node.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	if _, err := io.ReadAll(stream.Body); err != nil {
		t.Errorf("the stream was cut, and not ended: %v", err)
	}
	if status := statusOf(t, url+"/readyz"); status != http.StatusServiceUnavailable {
		t.Errorf("/readyz during the hand-over: %d", status)
	}
	close(answer)
	if err := node.Wait(); err != nil {
		t.Errorf("serve: %v", err)
	}

	s.serve(flags...)
	s.expect(0, "workflow.completed", "logs", "-f", instance.ID)
	if firsts.Load() != 1 {
		t.Errorf("the call in flight was made %d times", firsts.Load())
	}
}
