package main

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	offer, claim, headless = "demo.personalized-offer", "demo.insurance-claim", "demo.insurance-claim-headless"

	lapsed   = `{"customerId": "CUST-2002", "vehicleId": "VEH-2002"}`
	frequent = `{"customerId": "CUST-3003", "vehicleId": "VEH-3003"}`
	dented   = `{"vehicleDrivable": true}`
	approve  = `adjusterReview="APPROVE"`
	estimate = `estimateLoss=900`
	accept   = `claimantResponse="ACCEPT"`
)

var outage = []string{"unavailable", "unavailable", "unavailable"}

func customer(id string) map[string]any { return map[string]any{"customerId": id} }

// The demos share one node, and run in order, since they spoil the one service.
func TestDemos(t *testing.T) {
	t.Parallel()
	s := newStage(t, "--allow-egress", "127.0.0.1")
	for _, part := range []func(*stage){offers, claimOutcomes, claimFallbacks, claimTimeouts, claimWithABadModel} {
		part(s)
	}
}

func offers(s *stage) {
	s.spoil("/offer-decisions", "unavailable", "lost")
	output := s.play("APPROVED", offer, customer("CUST-1001")).Output
	decisions, _ := s.read(http.Get(s.service + "/offer-decisions")).([]any)
	if value.At(output, "selectedOfferId") != "OFFER-TRAVEL-01" || len(decisions) != 1 || value.At(output, "decisionId") != value.At(decisions[0], "decisionId") {
		s.Errorf("got %v, and the service has %v", output, decisions)
	}
	s.play("NO_ELIGIBLE_OFFER", offer, customer("CUST-2002"))
	s.play("NO_CONSENT", offer, customer("CUST-3003"))
	s.spoil("/offers", append(outage, "unavailable")...)
	s.play("FAILED", offer, customer("CUST-1001"))
}

func claimOutcomes(s *stage) {
	for _, c := range []struct {
		status, changes string
		answers         []string
	}{
		{"CLAIM_APPROVED", dented, []string{accept}},
		{"NEEDS_ADJUSTER_REVIEW", `{}`, []string{approve, `claimantResponse="DISPUTE"`}},
		{"NEEDS_CUSTOMER_INFO", `{"location": ""}`, []string{`askClaimant={"location": "At home"}`, `adjusterReview="MORE_INFO"`}},
		{"REFERRED_TO_SIU", frequent, []string{`investigate="CLEAR"`, `adjusterReview="INVESTIGATE"`, `investigate="HOLD"`}},
		{"CLAIM_DENIED_DRAFT", lapsed, []string{`adjusterReview="DENY"`}},
	} {
		s.play(c.status, claim, s.claim(c.changes), c.answers...)
		s.play(c.status, headless, s.claim(c.changes))
	}
}

func (s *stage) wantFailure(instance client.Instance, status int) {
	s.Helper()
	if value.At(instance.Output, "failure", "status") != status {
		s.Errorf("the failure, of status %d, was not kept: %v", status, instance.Output)
	}
}

func claimFallbacks(s *stage) {
	stranger := s.claim(`{"customerId": "CUST-0000"}`)
	s.wantFailure(s.play("NEEDS_CUSTOMER_INFO", claim, stranger, "verifyCustomer=false"), 404)
	s.play("CLAIM_APPROVED", claim, stranger, "verifyCustomer=true", approve, estimate, accept)
	s.wantFailure(s.play("NEEDS_ADJUSTER_REVIEW", headless, stranger), 404)

	s.spoil("/customers/CUST-1001/policies", outage[:2]...)
	s.play("CLAIM_APPROVED", claim, s.claim(dented), accept)
	s.spoil("/customers/CUST-1001/vehicles/VEH-1001", outage...)
	s.wantFailure(s.play("CLAIM_APPROVED", claim, s.claim(dented), approve, estimate, accept), 503)
	s.spoil("/claim-triage", outage...)
	byHand := s.play("CLAIM_APPROVED", claim, s.claim(dented), `manualTriage={"estimatedLoss": 800, "requiresAdjusterReview": false, "requiresSiuReview": false}`, accept)
	if value.At(byHand.Output, "settlement", "payable") != 300 {
		s.Errorf("the adjuster's estimate was not used: %v", byHand.Output)
	}
	s.spoil("/settlement-recommendations", outage...)
	s.wantFailure(s.play("NEEDS_ADJUSTER_REVIEW", claim, s.claim(dented)), 503)
}

func claimTimeouts(s *stage) {
	text := regexp.MustCompile(`after: P\dD`).ReplaceAllString(s.file("insurance-claim.yaml"), "after: PT0.01S")
	hasty := must(s, client.CreateDefinition, client.CreateDefinitionParams{Definition: strings.Replace(text, "name: insurance-claim", "name: hasty", 1)}).Name
	s.play("NEEDS_CUSTOMER_INFO", hasty, s.claim(`{"location": ""}`))
	s.play("NEEDS_ADJUSTER_REVIEW", hasty, s.claim(dented))
	s.play("REFERRED_TO_SIU", hasty, s.claim(frequent))
	id := must(s, client.Start, client.StartParams{Name: hasty, Input: s.claim(lapsed)}).ID
	s.awaitTask(client.ListTasksParams{InstanceID: id, Role: "claims-manager"}, "adjusterReview")
}

func claimWithABadModel(s *stage) {
	const key = "sk-demo-0123456789"
	var corrections atomic.Int32
	model := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if body, _ := io.ReadAll(r.Body); strings.Contains(string(body), "That cannot be used") && r.Header.Get("Authorization") == "Bearer "+key {
			corrections.Add(1)
		}
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprint(w, `{"choices": [{"finish_reason": "stop", "message": {"content": "{}"}}], "usage": {"prompt_tokens": 70, "completion_tokens": 1}}`)
	}))
	defer model.Close()
	must(s, client.SetSecret, client.SetSecretParams{Name: "model-key", Value: key, Namespaces: []string{"light-workflow"}})
	must(s, client.ApplyModelRoutes, client.ApplyModelRoutesParams{Models: fmt.Sprintf(
		"models: {providers: {local: {type: compatible, baseUrl: %q, secret: model-key}}, routes: {claims: {provider: local, model: tiny}}}", model.URL)})

	instance := s.play("CLAIM_APPROVED", claim, s.claim(dented), approve, estimate, `writeLetter="Go ahead."`, accept)
	s.wantFailure(instance, 400)
	history := s.expect(0, `"tokens":{"input":140,"output":2}`, "logs", instance.ID)
	if corrections.Load() != 2 || strings.Contains(history, key) || value.At(instance.Output, "letter", "message") != "Go ahead." {
		s.Errorf("%d corrections gave %v\n%s", corrections.Load(), instance.Output, history)
	}
}

func TestTheLightFabricCorpusRunsUnchanged(t *testing.T) {
	t.Parallel()
	if os.Getenv("LIGHT_WORKFLOW_CORPUS") == "" {
		t.Skip("LIGHT_WORKFLOW_CORPUS is not set")
	}
	folder := filepath.Join(os.Getenv("LIGHT_WORKFLOW_CORPUS"), "light-fabric")
	s := newStage(t, "--mock-agents")
	files, _ := filepath.Glob(filepath.Join(folder, "*.yaml"))
	s.expect(0, "", append([]string{"validate"}, files...)...)
	s.expect(0, "", "apply", folder)

	s.play("COMPLETED", "light-portal.agent-json-output", map[string]any{"claimId": "C1", "accidentDescription": "A dent."})
	const theirOffer, theirClaim = "light-demo.personalized-offer-rest-v1", "light-demo.insurance-claim-rest-v1"
	if output := s.play("APPROVED", theirOffer, customer("CUST-1001"), `requestApproval="APPROVED"`).Output; value.At(output, "selectedOfferId") != "OFFER-TRAVEL-01" {
		s.Errorf("got %v", output)
	}
	s.play("NO_ELIGIBLE_OFFER", theirOffer, customer("CUST-2002"))
	s.play("NO_CONSENT", theirOffer, customer("CUST-3003"))
	towed := s.claim(`{"injuryReported": false}`)
	s.play("CLAIM_APPROVED", theirClaim, towed, `requestAdjusterApproval="APPROVED"`, `requestCustomerResponse="ACCEPT_REPAIR"`)
	s.play("CLAIM_DENIED_DRAFT", theirClaim, towed, `requestAdjusterApproval="REJECTED"`)
}
