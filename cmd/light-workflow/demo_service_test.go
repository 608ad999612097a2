package main

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/demo"
	"github.com/light-workflow/light-workflow/internal/value"
)

const demoFolder = "../../examples/demo/"

// stage is a node with the demos loaded, the service that they call, and an admin who plays every part.
type stage struct {
	*shell
	client  *client.Client
	service string
}

func newStage(t *testing.T, args ...string) *stage {
	service := httptest.NewServer(demo.Handler())
	t.Cleanup(service.Close)
	s := &stage{shell: newShell(t), service: service.URL}
	s.env = append(s.env, "DEMO_URL="+service.URL)
	token := strings.TrimSpace(s.expect(0, "", "token", "create", "--tenant", "default", "--user", "ada", "--role", "admin",
		"--role", "claims-adjuster", "--role", "claims-manager", "--role", "claimant"))
	s.env = append(s.env, "LIGHT_WORKFLOW_TOKEN="+token)
	for _, host := range []string{"demo-customer-profile-api", "demo-offer-decision-api"} {
		args = append(args, "--service", host+"="+service.URL)
	}
	_, url := s.serve(append(args, "--config", demoFolder+"config.yaml")...)
	var err error
	if s.client, err = client.New(url, token, nil); err != nil {
		t.Fatal(err)
	}
	return s
}

func must[P, R any](s *stage, operation client.Operation[P, R], params P) R {
	s.Helper()
	result, err := operation.Call(s.Context(), s.client, params)
	if err != nil {
		s.Fatalf("%s: %v", operation.Method, err)
	}
	return result
}

func (s *stage) parse(text string) any {
	s.Helper()
	v, err := value.Decode([]byte(text))
	if err != nil {
		s.Fatalf("%v in %s", err, text)
	}
	return v
}

func (s *stage) file(name string) string {
	text, err := os.ReadFile(demoFolder + name)
	if err != nil {
		s.Fatal(err)
	}
	return string(text)
}

// claim is the demo's input, with some fields changed.
func (s *stage) claim(changes string) any {
	patch, _ := s.parse(changes).(map[string]any)
	return value.Merge(s.parse(s.file("inputs/claim.json")), patch)
}

// spoil makes the service's next requests to a path fail.
func (s *stage) spoil(path string, next ...string) {
	plan, _ := json.Marshal(map[string]any{"path": path, "next": next})
	s.read(http.Post(s.service+"/faults", "application/json", bytes.NewReader(plan)))
}

func (s *stage) read(response *http.Response, err error) any {
	if err != nil || response.StatusCode != http.StatusOK {
		s.Fatal(response, err)
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return s.parse(string(body))
}

// play runs a workflow to the status that its output must have. Each answer is TASK=JSON, in order.
func (s *stage) play(status, name string, input any, answers ...string) client.Instance {
	s.Helper()
	id := must(s, client.Start, client.StartParams{Name: name, Input: input}).ID
	for _, answer := range answers {
		name, text, _ := strings.Cut(answer, "=")
		must(s, client.CompleteTask, client.CompleteTaskParams{TaskID: s.awaitTask(client.ListTasksParams{InstanceID: id}, name).ID, Value: s.parse(text)})
	}
	instance := must(s, client.GetInstance, client.GetInstanceParams{InstanceID: id, Wait: "PT1M"})
	if value.At(instance.Output, "status") != status {
		s.Fatalf("%s with %v and %q: want %s, got %s", name, input, answers, status, value.Encode(value.From(instance)))
	}
	return instance
}

func (s *stage) awaitTask(among client.ListTasksParams, name string) client.Task {
	s.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
		open := must(s, client.ListTasks, among).Items
		if len(open) == 1 && open[0].Name == name {
			return open[0]
		}
		instance := must(s, client.GetInstance, client.GetInstanceParams{InstanceID: among.InstanceID})
		if len(open) > 0 || instance.Error != nil || instance.Output != nil || time.Now().After(deadline) {
			s.Fatalf("%s was not asked: %s", name, value.Encode(value.From(instance)))
		}
	}
}
