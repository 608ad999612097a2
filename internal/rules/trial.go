package rules

import (
	"cmp"
	"context"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// Trial is an author's test of one rule, or of one phase of an endpoint.
type Trial struct {
	RuleID, Endpoint string
	// Phase is req-acc if it is empty.
	Phase string
	Input map[string]any
}

// Report is the outcome of a Trial.
type Report struct {
	// Result is False for a phase that would refuse the call.
	Result Result `json:"result"`
	// Error says why a rule cannot be evaluated.
	Error string `json:"error,omitempty"`
	// RuleSet and Revision are those of a published set.
	RuleSet  string  `json:"ruleSet,omitempty"`
	Revision int     `json:"revision,omitempty"`
	Rules    []Trace `json:"rules"`
	// Context is as the actions left it, if the result is True.
	Context map[string]any `json:"context,omitempty"`
}

// Try evaluates as a task or a call would, and shows each step. The error is for a trial that
// cannot be made: a rule that cannot be evaluated is a Report.
func (b *Book) Try(ctx context.Context, t Trial) (Report, error) {
	var report Report
	traced := func(r *Rule, facts map[string]any) (Decision, error) {
		trace := Trace{RuleID: r.ID, Profile: r.Profile.String()}
		decision, err := r.evaluate(ctx, facts, &trace)
		trace.Result = step("", decision.Passed, err).Result
		report.Rules = append(report.Rules, trace)
		return decision, err
	}
	var decision Decision
	var edition *Edition
	var err error
	phase, isPhase := parsePhase(cmp.Or(t.Phase, string(Access)))
	switch {
	case (t.RuleID == "") == (t.Endpoint == "") || t.RuleID != "" && t.Phase != "":
		return Report{}, problem.Invalid("name either a rule, or an endpoint and its phase")
	case !isPhase:
		return Report{}, problem.Invalid("%q is not a phase: use req-acc, req-tra, res-fil, res-tra, or one that starts with x-", t.Phase)
	case t.RuleID != "":
		var rule *Rule
		if rule, edition = b.Rule(t.RuleID); rule == nil {
			return Report{}, problem.NotFound("there is no rule %q", t.RuleID)
		}
		decision, err = traced(rule, t.Input)
	default:
		var e *Endpoint
		if e, edition = b.Endpoint(t.Endpoint); e == nil {
			return Report{}, problem.NotFound("no entry of endpointRules covers %q, so a call to it is denied", t.Endpoint)
		}
		decision, err = e.run(phase, e.permit(t.Input), traced)
	}
	whole := step("", decision.Passed, err)
	report.Result, report.Error, report.RuleSet, report.Revision = whole.Result, whole.Error, edition.Name, edition.Revision
	if report.Result == True {
		report.Context = decision.Context
	}
	return report, ctx.Err()
}
