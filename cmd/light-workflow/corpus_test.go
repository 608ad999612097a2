package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/value"
)

func corpusPath(t *testing.T, path string) string {
	t.Helper()
	corpus := os.Getenv("LIGHT_WORKFLOW_CORPUS")
	if corpus == "" {
		t.Skip("LIGHT_WORKFLOW_CORPUS is not set")
	}
	return filepath.Join(corpus, path)
}

// operator returns a client of the node at url, who may publish and see everything in the tenant.
func (s *shell) operator(tenant, url string) *client.Client {
	s.Helper()
	token := s.expect(0, "", "token", "create", "--tenant", tenant, "--user", "ada", "--role", "operator", "--role", "author")
	c, err := client.New(url, token, nil)
	if err != nil {
		s.Fatal(err)
	}
	return c
}

// runToEnd returns an instance of the workflow that has ended, and its history.
func runToEnd(t *testing.T, c *client.Client, name string, input any) (client.Instance, []client.Event) {
	t.Helper()
	instance, err := client.Start.Call(t.Context(), c, client.StartParams{Name: name, Input: input, Wait: "PT2M"})
	if err != nil || !instance.Ended() {
		t.Fatalf("%s has not ended: %+v, %v", name, instance, err)
	}
	return instance, historyOf(t, c, instance.ID)
}

func historyOf(t *testing.T, c *client.Client, id string) (history []client.Event) {
	t.Helper()
	for event, err := range client.All(t.Context(), c, client.GetEvents, client.GetEventsParams{InstanceID: id}) {
		if err != nil {
			t.Fatal(err)
		}
		history = append(history, event)
	}
	return history
}

// tasksRun names the tasks in the order in which they started.
func tasksRun(history []client.Event) (names []string) {
	for _, event := range history {
		if event.Type == "task.started" {
			names = append(names, event.Name)
		}
	}
	return names
}

func writeJSON(w http.ResponseWriter, body any) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(body) // the caller may have been killed
}

func TestRiskDecisionRunsUnchanged(t *testing.T) {
	t.Parallel()
	file := corpusPath(t, "light-fabric/http-risk-decision.yaml")
	risk := http.NewServeMux()
	risk.HandleFunc("POST /risk/evaluate", func(w http.ResponseWriter, r *http.Request) {
		var loan struct {
			ApplicantID             string
			LoanAmount, CreditScore int
		}
		if err := json.NewDecoder(r.Body).Decode(&loan); err != nil || loan.ApplicantID != "A-7" || loan.LoanAmount != 25000 {
			t.Errorf("the risk service got %+v, %v", loan, err)
		}
		writeJSON(w, map[string]int{"riskScore": 800 - loan.CreditScore})
	})
	service := httptest.NewServer(risk)
	t.Cleanup(service.Close)
	s := newShell(t)
	_, url := s.serve("--service", "127.0.0.1:18080="+service.URL, "--load", file)
	c := s.operator("default", url)

	for _, want := range []struct {
		risk                         int
		task, status, source, reason string
	}{
		{30, "approve", "APPROVED", "Automatic", "Low risk score"},
		{31, "reviewRequired", "REVIEW_REQUIRED", "Workflow", "Medium risk score"},
		{79, "reviewRequired", "REVIEW_REQUIRED", "Workflow", "Medium risk score"},
		{80, "reject", "REJECTED", "Automatic", "High risk score"},
	} {
		t.Run(fmt.Sprint("risk ", want.risk), func(t *testing.T) {
			input := map[string]any{"applicantId": "A-7", "loanAmount": 25000, "creditScore": 800 - want.risk}
			instance, history := runToEnd(t, c, "light-portal.http-risk-decision", input)
			if !value.Equal(instance.Output, map[string]any{
				"applicantId": "A-7", "status": want.status, "decisionSource": want.source, "riskScore": want.risk, "reason": want.reason,
			}) {
				t.Errorf("the output is %v, and the error %v", instance.Output, instance.Error)
			}
			if ran := tasksRun(history); !slices.Equal(ran, []string{"evaluateRisk", "chooseDecisionPath", want.task, "finish"}) {
				t.Errorf("ran %v", ran)
			}
		})
	}
}
