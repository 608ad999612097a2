package api_test

import (
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/rules"
	"github.com/light-workflow/light-workflow/internal/rulesets"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/rule"
)

// approvals has an author who is also an admin, so that only being the author keeps them from approving.
type approvals struct {
	*apitest.Service
	t        *testing.T
	ann, bob apitest.User
}

func newApprovals(t *testing.T) approvals {
	s := withRules(t, rules.InternalAdmin)
	return approvals{s, t, s.User("ann", identity.Admin, rulesets.ApproverRole), s.User("bob", rulesets.ApproverRole)}
}

// submit applies a set that needs approval, and returns its task once that is on the worklist.
func (a approvals) submit(set client.ApplyRuleSetParams) client.Task {
	a.t.Helper()
	applied := apitest.Must(a.t, a.ann, client.ApplyRuleSet, set)
	if applied.Active {
		a.t.Fatalf("got %+v", applied)
	}
	for {
		if found := apitest.Must(a.t, a.ann, client.ListTasks, client.ListTasksParams{InstanceID: applied.Approval}).Items; len(found) > 0 {
			return found[0]
		}
		instance := apitest.Must(a.t, a.ann, client.GetInstance, client.GetInstanceParams{InstanceID: applied.Approval, Wait: "PT0.02S"})
		if instance.Error != nil {
			a.t.Fatal(instance.Error)
		}
	}
}

func (a approvals) answer(who apitest.User, task client.Task, answer string) client.Instance {
	a.t.Helper()
	apitest.Must(a.t, who, client.CompleteTask, client.CompleteTaskParams{TaskID: task.ID, Value: answer, Comment: "seen"})
	return apitest.Must(a.t, a.ann, client.GetInstance, client.GetInstanceParams{InstanceID: task.InstanceID, Wait: "PT1M"})
}

// wantActive checks which revision decides the rule r. Zero is none.
func (a approvals) wantActive(revision int) {
	a.t.Helper()
	got, err := client.TestRule.Call(a.t.Context(), a.ann.Client, client.TestRuleParams{RuleID: "r"})
	if got.Revision != revision || err != nil && !problem.HasStatus(err, 404) {
		a.t.Errorf("revision %d is active (%v), want %d", got.Revision, err, revision)
	}
}

func TestAStrongerProfileTakesSomeoneElsesApproval(t *testing.T) {
	t.Parallel()
	a := newApprovals(t)
	apitest.Must(t, a.ann, client.ApplyRuleSet, ruleSet("", "strict", "r: true"))
	set := ruleSet("", "standard", `r: s.matches("${ 1 + 1 }")`)
	task := a.submit(set)
	if again := a.submit(set); again.ID != task.ID {
		t.Error("applying the same set asked twice")
	}
	if shown := apitest.Must(t, a.bob, client.GetTask, client.TaskParams{TaskID: task.ID}); !strings.Contains(shown.Prompt, set.RuleSet) {
		t.Errorf("the approver is shown %s", shown.Prompt)
	}
	approve := client.CompleteTaskParams{TaskID: task.ID, Value: "APPROVED"}
	refused(t, a.ann, client.CompleteTask, approve, 403)
	if _, err := client.CompleteTask.Call(t.Context(), a.User("cy", identity.Author, identity.Operator).Client, approve); err == nil {
		t.Error("someone with no approver's role approved")
	}
	a.wantActive(1)

	if rejected := a.answer(a.bob, task, "REJECTED"); value.At(rejected.Output, "approved") != false {
		t.Errorf("got %v, %v", rejected.Output, rejected.Error)
	}
	a.wantActive(1)

	approved := a.answer(a.bob, a.submit(set), "APPROVED")
	for key, want := range map[string]any{"approved": true, "revision": 2, "author": "ann", "decidedBy": "bob", "profile": "standard", "comment": "seen"} {
		if got := value.At(approved.Output, key); got != want {
			t.Errorf("%s is %v (%v)", key, got, approved.Error)
		}
	}
	a.wantActive(2)
	if again := apitest.Must(t, a.ann, client.ApplyRuleSet, set); !again.Active || again.Approval != "" {
		t.Errorf("got %+v", again)
	}
}

func TestAnApprovalIsForOneRevision(t *testing.T) {
	t.Parallel()
	a := newApprovals(t)
	first, second, third := a.submit(ruleSet("s", "standard", "r: n == 1")), a.submit(ruleSet("s", "standard", "r: n == 2")), a.submit(ruleSet("s", "standard", "r: n == 3"))
	conflicts := func(task client.Task) {
		t.Helper()
		if late := a.answer(a.bob, task, "APPROVED"); late.Error == nil || late.Error.Status != 409 {
			t.Errorf("got %v, %v", late.Output, late.Error)
		}
	}
	a.answer(a.bob, second, "APPROVED")
	a.wantActive(2)
	conflicts(first)
	a.wantActive(2)

	apitest.Must(t, a.ann, client.RetireRuleSet, client.RetireRuleSetParams{Name: "s"})
	apitest.Must(t, a.ann, client.ApplyRuleSet, ruleSet("other", "strict", "r: true"))
	conflicts(third)
	a.wantActive(1)
}

func TestInternalAdminIsForAdmins(t *testing.T) {
	t.Parallel()
	a := newApprovals(t)
	set := ruleSet("", "internal-admin", "r: true")
	refused(t, a.User("cy", identity.Author), client.ApplyRuleSet, set, 403)
	task := a.submit(set)
	if _, err := client.CompleteTask.Call(t.Context(), a.bob.Client, client.CompleteTaskParams{TaskID: task.ID, Value: "APPROVED"}); err == nil {
		t.Error("a rule-admin approved")
	}
	a.answer(a.User("dee", identity.Admin), task, "APPROVED")
	a.wantActive(1)
}

func TestASetTooLongToShowIsRefused(t *testing.T) {
	t.Parallel()
	a, set := newApprovals(t), ruleSet("", "standard", "r: true")
	set.RuleSet += "#" + strings.Repeat(`"`, 99<<10) + "\n"
	a.submit(set)
	set.RuleSet += "#" + strings.Repeat("x", 1<<10)
	refused(t, a.ann, client.ApplyRuleSet, set, 413)
}

func TestAnApprovalCannotBeForged(t *testing.T) {
	t.Parallel()
	a := newApprovals(t)
	publish := func(text string, status int) {
		t.Helper()
		refused(t, a.ann, client.CreateDefinition, client.CreateDefinitionParams{Definition: text}, status)
	}
	publish(strings.Replace(rulesets.Approval, "exclude:", "x-exclude:", 1), 403)
	a.submit(ruleSet("s", "standard", "r: true"))
	publish(strings.Replace(rulesets.Approval, "version: 1.0.0", "version: 9.0.0", 1), 403)
	publish("document: {dsl: 1.0.3, namespace: Light-Workflow, name: other, version: 1.0.0}\n"+echoes, 403)
	refused(t, a.ann, client.Start, client.StartParams{Name: rulesets.ApprovalName, Input: map[string]any{"name": "s", "revision": 1, "author": "bob"}}, 403)

	const activate = "{call: rule-approval, with: {step: activate, name: s, revision: 1, approver: bob}}"
	publish(apitest.Workflow("direct", "do: [{a: "+activate+"}]"), 422)
	publish(apitest.Workflow("function", "use: {functions: {f: "+activate+"}}\ndo: [{a: {call: f}}]"), 422)

	// The step and the catalog each refuse on their own, whatever reaches them.
	digest := apitest.Must(t, a.ann, client.GetRuleSet, client.GetRuleSetParams{Name: "s", Revision: 1}).Digest
	for _, c := range []struct{ workflow, startedBy, approver, digest string }{
		{"test.other", identity.Engine, "bob", digest},
		{rulesets.ApprovalName, "ann", "bob", digest},
		{rulesets.ApprovalName, identity.Engine, "ann", digest},
		{rulesets.ApprovalName, identity.Engine, identity.Engine, digest},
		{rulesets.ApprovalName, identity.Engine, "", digest},
		{rulesets.ApprovalName, identity.Engine, "bob", "sha256:other"},
	} {
		_, err := rule.NewApproval(a.Config.Rules).Run(t.Context(), &tasks.Call{
			Workflow: c.workflow, StartedBy: identity.Principal{Tenant: apitest.Tenant, User: c.startedBy},
			Arguments: map[string]any{"step": "activate", "name": "s", "revision": 1, "approver": c.approver, "digest": c.digest},
		})
		if err == nil {
			t.Errorf("%+v was let through", c)
		}
	}
	a.wantActive(0)
}
