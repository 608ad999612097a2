package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
)

// startAsking starts a workflow whose first task asks, and returns that task.
func (s *shell) startAsking(args ...string) client.Task {
	s.Helper()
	var instance client.Instance
	var tasks client.Page[client.Task]
	if json.Unmarshal([]byte(s.expect(0, "an answer to", append([]string{"start"}, args...)...)), &instance) != nil ||
		json.Unmarshal([]byte(s.expect(0, "waiting", "tasks", "--instance", instance.ID)), &tasks) != nil {
		s.Fatal("the output is not JSON")
	}
	return tasks.Items[0]
}

func (s *shell) write(name, content string) string {
	path := filepath.Join(s.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		s.Fatal(err)
	}
	return path
}

func TestHumanApprovalOfTheCorpusOutlivesItsServer(t *testing.T) {
	t.Parallel()
	corpus := os.Getenv("LIGHT_WORKFLOW_CORPUS")
	if corpus == "" {
		t.Skip("set LIGHT_WORKFLOW_CORPUS to the folder of public workflows")
	}
	s := newShell(t)
	s.signIn("admin")
	node, _ := s.serve()
	s.expect(0, "", "apply", filepath.Join(corpus, "light-fabric", "human-approval.yaml"))
	task := s.startAsking("light-portal.human-approval", "--input", s.write("input.yaml", "{requestId: r1, summary: A request}"))
	s.expect(0, `"claimedBy": "ada"`, "claim", task.ID)

	if err := node.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	_ = node.Wait()
	s.serve()
	s.expect(0, task.ID, "tasks", "--mine")
	s.expect(1, "one of the task's options", "answer", task.ID, "--value", "MAYBE")
	s.expect(0, `"status": "completed"`, "answer", task.ID, "--value", "APPROVED", "--comment", "Fine")
	s.expect(0, "workflow.completed", "logs", "-f", task.InstanceID)
	var ended client.Instance
	if err := json.Unmarshal([]byte(s.expect(0, "RECORDED", "status", task.InstanceID)), &ended); err != nil {
		t.Fatal(err)
	}
	if output, _ := json.Marshal(ended.Output); !strings.Contains(string(output), `"answeredBy":"ada","comment":"Fine","result":"APPROVED"`) {
		t.Errorf("the output is %s", output)
	}
}

func TestTheWorklistsCommands(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.signIn("admin")
	s.serve("--max-file-size", "1KiB")
	s.expect(0, "whsec_", "webhook", "set", "chat", "http://127.0.0.1/hook", "--event", "never.*")
	s.expect(0, "never.*", "webhook", "list")
	s.expect(0, "", "webhook", "delete", "chat")

	s.expect(0, "", "apply", s.write("flow.yaml", `document: {dsl: 1.0.0, namespace: t, name: proof, version: 1.0.0}
do: [{proof: {ask: {prompt: Proof, mode: file, assignment: {role: clerk}}}}]`))
	id, file := s.startAsking("t.proof").ID, s.write("proof.bin", "\x00\xff proof")

	// Only run's user answers whatever the assignment.
	s.expect(1, "not offered to ada", "answer", id, "--file", file)
	s.expect(2, "at least one of", "delegate", id)
	s.expect(0, `"user": "ada"`, "delegate", id, "--user", "ada")
	s.expect(0, "claimedBy", "claim", id)
	s.expect(0, "task.released", "release", id)
	s.expect(0, "On my way", "comment", id, "On my way")
	s.expect(1, "no file", "download", id)
	s.expect(1, "limit", "answer", id, "--file", s.write("large", strings.Repeat("x", 1025)))
	s.expect(0, `"name": "proof.bin"`, "answer", id, "--file", file)
	s.expect(0, id, "tasks", "--done")
	if got := s.expect(0, "", "download", id); got != "\x00\xff proof" {
		t.Errorf("downloaded %q", got)
	}
}
