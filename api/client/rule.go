package client

import "time"

// The operations on rule sets.
var (
	ApplyRuleSet = Operation[ApplyRuleSetParams, AppliedRuleSet]{
		"rule.applySet", "POST /v1/rule-sets", "Publish a revision of a rule set"}
	ListRuleSets = Operation[ListRuleSetsParams, Page[RuleSet]]{
		"rule.listSets", "GET /v1/rule-sets", "List the rule sets"}
	GetRuleSet = Operation[GetRuleSetParams, RuleSet]{
		"rule.getSet", "GET /v1/rule-sets/{name}", "Read a rule set's text"}
	RetireRuleSet = Operation[RetireRuleSetParams, None]{
		"rule.retireSet", "DELETE /v1/rule-sets/{name}", "Take a rule set out of use, and keep its revisions"}
	TestRule = Operation[TestRuleParams, RuleTest]{
		"rule.test", "POST /v1/rule-tests", "Evaluate a rule or an endpoint's phase, and show each condition's result"}
)

// ApplyRuleSetParams are the params of ApplyRuleSet.
type ApplyRuleSetParams struct {
	RuleSet string `json:"ruleSet" format:"text" doc:"The rule set, as YAML or JSON text."`
}

// AppliedRuleSet is a revision that has been stored.
type AppliedRuleSet struct {
	Name     string   `json:"name"`
	Revision int      `json:"revision"`
	Digest   string   `json:"digest"`
	Active   bool     `json:"active" doc:"False while it awaits approval."`
	Changed  bool     `json:"changed"`
	Approval string   `json:"approval,omitempty" doc:"The id of the instance that asks for approval."`
	Removed  []string `json:"removed,omitempty" doc:"The rules of the revision it replaces that it does not have."`
}

// ListRuleSetsParams are the params of ListRuleSets.
type ListRuleSetsParams struct {
	Name         string `json:"name,omitempty"`
	AllRevisions bool   `json:"allRevisions,omitempty" doc:"List every revision, and not only the active ones."`
	Paging
}

// GetRuleSetParams are the params of GetRuleSet.
type GetRuleSetParams struct {
	Name     string `json:"name"`
	Revision int    `json:"revision,omitempty" minimum:"0" doc:"The default is the active one."`
}

// RetireRuleSetParams are the params of RetireRuleSet.
type RetireRuleSetParams struct {
	Name string `json:"name"`
}

// RuleSet is one revision of a rule set.
type RuleSet struct {
	Name        string    `json:"name"`
	Revision    int       `json:"revision"`
	Digest      string    `json:"digest"`
	Active      bool      `json:"active"`
	PublishedBy string    `json:"publishedBy"`
	PublishedAt time.Time `json:"publishedAt"`
	RuleSet     string    `json:"ruleSet,omitempty" doc:"The text. Absent in a list."`
}

// TestRuleParams are the params of TestRule. They name a rule or an endpoint.
type TestRuleParams struct {
	RuleID   string         `json:"ruleId,omitempty"`
	Endpoint string         `json:"endpoint,omitempty" doc:"Such as /accounts/7@get."`
	Phase    string         `json:"phase,omitempty" doc:"The endpoint's phase. The default is req-acc."`
	Input    map[string]any `json:"input,omitempty" doc:"The rule's context."`
	RuleSet  string         `json:"ruleSet,omitempty" format:"text" doc:"The text of a set to test in place of the active ones. It is not stored."`
}

// RuleTest is the outcome of TestRule.
type RuleTest struct {
	Result   string         `json:"result" enum:"true,false,error" doc:"error means that a rule cannot be evaluated."`
	Error    string         `json:"error,omitempty"`
	RuleSet  string         `json:"ruleSet,omitempty"`
	Revision int            `json:"revision,omitempty"`
	Rules    []RuleTrace    `json:"rules"`
	Context  map[string]any `json:"context,omitempty" doc:"As the actions left it, if the result is true."`
}

// RuleTrace is how one rule came to its result.
type RuleTrace struct {
	RuleID     string     `json:"ruleId"`
	Profile    string     `json:"profile"`
	Result     string     `json:"result" enum:"true,false,error"`
	Conditions []RuleStep `json:"conditions"`
	Actions    []RuleStep `json:"actions"`
}

// RuleStep is the result of one condition or action.
type RuleStep struct {
	Text   string `json:"text"`
	Result string `json:"result" enum:"true,false,error"`
	Error  string `json:"error,omitempty"`
}
