package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/value"
)

func TestTheDemosGiveTheSameThroughTools(t *testing.T) {
	t.Parallel()
	// Each variant has a service of its own, so that their decisions are numbered alike.
	direct, routed := newStage(t), newStage(t, "--service", "light-gateway=http://light-workflow.internal")
	for _, c := range []struct {
		status, name string
		input        any
		answers      []string
		spoiled      string
		faults       []string
	}{
		{"APPROVED", offer, customer("CUST-1001"), nil, "/offer-decisions", []string{"unavailable", "lost"}},
		{"NO_ELIGIBLE_OFFER", offer, customer("CUST-2002"), nil, "", nil},
		{"NO_CONSENT", offer, customer("CUST-3003"), nil, "", nil},
		{"FAILED", offer, customer("CUST-1001"), nil, "/offers", append(outage, "unavailable")},
		{"CLAIM_APPROVED", claim, direct.claim(dented), []string{accept}, "/claim-triage", outage[:2]},
		{"CLAIM_APPROVED", claim, direct.claim(`{}`), []string{approve, accept}, "", nil},
		{"REFERRED_TO_SIU", claim, direct.claim(frequent), []string{`investigate="HOLD"`}, "", nil},
		{"CLAIM_DENIED_DRAFT", claim, direct.claim(lapsed), []string{`adjusterReview="DENY"`}, "", nil},
	} {
		if c.spoiled != "" {
			direct.spoil(c.spoiled, c.faults...)
			routed.spoil(c.spoiled, c.faults...)
		}
		want, got := direct.play(c.status, c.name, c.input, c.answers...), routed.play(c.status, c.name+"-mcp", c.input, c.answers...)
		if !value.Equal(want.Output, got.Output) {
			t.Errorf("%s with %v:\nREST %s\nMCP  %s", c.name, c.input, value.Encode(want.Output), value.Encode(got.Output))
		}
	}

	routed.spoil("/settlement-recommendations", outage...)
	failed := routed.play("NEEDS_ADJUSTER_REVIEW", claim+"-mcp", routed.claim(dented))
	routed.wantFailure(failed, 503)
	if data := value.At(failed.Output, "failure", "data"); value.At(data, "tool") != "recommendSettlement" ||
		value.At(data, "endpoint") != "/settlement-recommendations@post" || value.At(data, "correlationId") != failed.ID {
		t.Errorf("the failure does not say which call it was: %v", data)
	}
	routed.expect(0, `"/offers@get"`, "tool", "list")

	t.Run("and so does the corpus", func(t *testing.T) {
		corpus := os.Getenv("LIGHT_WORKFLOW_CORPUS")
		if corpus == "" {
			t.Skip("LIGHT_WORKFLOW_CORPUS is not set")
		}
		shell := *routed.shell
		shell.T = t
		s := &stage{&shell, routed.client, routed.service}
		s.expect(0, "", "apply", filepath.Join(corpus, "light-fabric", "personalized-offer-mcp-v1.yaml"))
		const theirs = "light-demo.personalized-offer-mcp-v1"
		output := s.play("APPROVED", theirs, customer("CUST-1001"), `requestApproval="APPROVED"`).Output
		if value.At(output, "selectedOfferId") != "OFFER-TRAVEL-01" || value.At(output, "decisionId") == nil {
			t.Errorf("got %v", output)
		}
		s.play("NO_ELIGIBLE_OFFER", theirs, customer("CUST-2002"))
		s.play("NO_CONSENT", theirs, customer("CUST-3003"))
	})

	routed.expect(0, "", "tool", "retire", "getCustomerProfile")
	if instance := must(routed, client.Start, client.StartParams{Name: offer + "-mcp", Input: customer("CUST-1001"), Wait: "PT1M"}); instance.Error == nil || instance.Error.Status != 404 {
		t.Errorf("with its tool retired, got %+v", instance)
	}
}
