package api_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/light-workflow/light-workflow/api"
	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/assertion"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/rules"
	"github.com/light-workflow/light-workflow/internal/rulesets"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks/assert"
	"github.com/light-workflow/light-workflow/tasks/rule"
)

var (
	readers = []persona{author, operator, admin}

	_ = guarded(client.ApplyRuleSet, authors, 200, given(ruleSet("applied", "strict", "applied: true")))
	_ = guarded(client.ListRuleSets, readers, 200, func(t *testing.T, w *world) client.ListRuleSetsParams {
		someRuleSet(t, w)
		return client.ListRuleSetsParams{}
	})
	_ = guarded(client.GetRuleSet, readers, 404, func(t *testing.T, w *world) client.GetRuleSetParams {
		return client.GetRuleSetParams{Name: someRuleSet(t, w)}
	})
	_ = guarded(client.RetireRuleSet, authors, 404, func(t *testing.T, w *world) client.RetireRuleSetParams {
		return client.RetireRuleSetParams{Name: someRuleSet(t, w)}
	})
	_ = guarded(client.TestRule, readers, 404, func(t *testing.T, w *world) client.TestRuleParams {
		return client.TestRuleParams{RuleID: someRuleSet(t, w)}
	})
)

func someRuleSet(t *testing.T, w *world) string {
	return apitest.Must(t, w.users[author], client.ApplyRuleSet, ruleSet("", "strict", "some: true")).Name
}

// ruleSet makes a set of CEL rules, each given as "id: expression".
func ruleSet(name, profile string, bodies ...string) client.ApplyRuleSetParams {
	text := "ruleBodies:\n"
	for _, body := range bodies {
		id, expression, _ := strings.Cut(body, ": ")
		text += fmt.Sprintf("  %s: {ruleId: %[1]s, ruleName: n, ruleType: t, common: Y, version: v1, conditionLanguage: cel,\n"+
			"    conditionSecurityProfile: %s, expression: %q}\n", id, profile, expression)
	}
	if name != "" {
		text += "name: " + name
	}
	return client.ApplyRuleSetParams{RuleSet: text}
}

func withRules(t *testing.T, ceiling rules.Profile) *apitest.Service {
	var sets *rulesets.Catalog
	return apitest.New(t, apitest.Options{
		Engine: func(c *engine.Config) {
			compiler := rules.NewEngine(limits.Default())
			compiler.Ceiling = ceiling
			sets = rulesets.New(c.Store.(rulesets.Store), compiler, c.Logger)
			c.Types = append(c.Types, rule.New(sets), rule.NewApproval(sets), assert.New(sets, limits.Default()))
		},
		API: func(c *api.Config) { c.Rules = sets },
	})
}

func refused[P, R any](t *testing.T, user apitest.User, operation client.Operation[P, R], params P, status int) []problem.Field {
	t.Helper()
	_, err := operation.Call(t.Context(), user.Client, params)
	if !problem.HasStatus(err, status) {
		t.Fatalf("%s: want %d, got %v", operation.Method, status, err)
	}
	return problem.As(err).Errors
}

// decisions runs a workflow, and returns it with the data of its rule.evaluated events.
func decisions(t *testing.T, user apitest.User, workflow string, input map[string]any) (instance client.Instance, notes []any) {
	t.Helper()
	instance = apitest.Must(t, user, client.Start, client.StartParams{Name: workflow, Input: input, Wait: "PT1M"})
	for _, event := range apitest.Must(t, user, client.GetEvents, client.GetEventsParams{InstanceID: instance.ID}).Items {
		if event.Type == "rule.evaluated" {
			notes = append(notes, event.Data)
		}
	}
	return instance, notes
}

func TestHistoryNamesTheRevisionThatDecided(t *testing.T) {
	t.Parallel()
	s := withRules(t, rules.Standard)
	ann := s.User("ann", identity.Author)
	workflow := s.Publish("decides", "do: [{decide: {call: rule, with: {ruleId: small}}}]")
	decides := func(want bool, by client.AppliedRuleSet) {
		t.Helper()
		instance, notes := decisions(t, ann, workflow, map[string]any{"amount": 50})
		note := map[string]any{"ruleId": "small", "ruleSet": "small", "revision": by.Revision, "digest": by.Digest, "version": "v1", "passed": want}
		if value.Text(instance.Output) != fmt.Sprintf(`{"context":{"amount":50},"passed":%v}`, want) || !value.Equal(notes, []any{note}) {
			t.Errorf("got %v, %v, %v", instance.Output, instance.Error, notes)
		}
	}
	faults := func(user apitest.User, input map[string]any, kind problem.Kind, noted int) {
		t.Helper()
		if instance, notes := decisions(t, user, workflow, input); instance.Error == nil || instance.Error.Type != kind.Type() || len(notes) != noted {
			t.Errorf("got %v, %v, %v", instance.Output, instance.Error, notes)
		}
	}

	faults(ann, nil, problem.Configuration, 0)
	first := apitest.Must(t, ann, client.ApplyRuleSet, ruleSet("", "strict", "small: amount < 100", "spare: true"))
	decides(true, first)
	faults(ann, nil, problem.Expression, 1)

	bad := refused(t, ann, client.ApplyRuleSet, ruleSet("", "strict", "small: amount < 10", "broken: amount <", "typed: 1"), 422)
	if len(bad) != 2 || !strings.HasPrefix(bad[0].Location, "definition:5:") {
		t.Errorf("got %+v", bad)
	}
	decides(true, first)

	second := apitest.Must(t, ann, client.ApplyRuleSet, ruleSet("", "strict", "added: true", "small: amount < 10"))
	if second.Revision != 2 || !slices.Equal(second.Removed, []string{"spare"}) {
		t.Errorf("got %+v", second)
	}
	decides(false, second)
	if again := apitest.Must(t, ann, client.ApplyRuleSet, ruleSet("", "strict", "added: true", "small: amount < 10")); again.Changed || again.Revision != 2 {
		t.Errorf("got %+v", again)
	}

	zed := s.UserOf("globex", "zed", identity.Author)
	apitest.Must(t, zed, client.CreateDefinition, client.CreateDefinitionParams{Definition: apitest.Workflow("decides", "do: [{decide: {call: rule, with: {ruleId: small}}}]")})
	faults(zed, map[string]any{"amount": 1}, problem.Configuration, 0)

	apitest.Must(t, ann, client.RetireRuleSet, client.RetireRuleSetParams{Name: "small"})
	faults(ann, map[string]any{"amount": 1}, problem.Configuration, 0)
}

func TestAssertWithARule(t *testing.T) {
	t.Parallel()
	s := withRules(t, rules.Standard)
	ann := s.User("ann", identity.Author)
	apitest.Must(t, ann, client.ApplyRuleSet, ruleSet("", "strict", "small: amount < 100"))
	workflow := s.Publish("asserts", `do: [{check: {assert: {schema: {document: {required: [id]}}, json: {order: {rule: {ruleId: small}}}}}}]`)
	for input, want := range map[string]string{
		`{"id":1,"order":{"amount":1}}`: "passed", `{"order":{"amount":500}}`: "2 checks failed", `{"id":1,"order":{}}`: "cannot be evaluated",
	} {
		instance, notes := decisions(t, ann, workflow, object(t, input))
		got := value.Text(instance.Output)
		if failure := instance.Error; failure != nil {
			if got = failure.Detail; (failure.Type == assertion.FailedType) != strings.Contains(want, "failed") {
				t.Errorf("%s: the type is %s", input, failure.Type)
			}
		}
		if !strings.Contains(got, want) || len(notes) != 1 {
			t.Errorf("%s: got %s, %v", input, got, notes)
		}
	}
	refused(t, ann, client.CreateDefinition, client.CreateDefinitionParams{Definition: apitest.Workflow("calls", "do: [{a: {call: assert, with: {equals: 1}}}]")}, 422)
}

func TestOfSetsThatRaceForARuleOneGetsIt(t *testing.T) {
	t.Parallel()
	ann := withRules(t, rules.Standard).User("ann", identity.Author)
	var all sync.WaitGroup
	for i := range 6 {
		all.Go(func() {
			if _, err := client.ApplyRuleSet.Call(t.Context(), ann.Client, ruleSet(fmt.Sprint("set", i), "strict", "r: true")); err != nil && !problem.HasStatus(err, 409) {
				t.Error(err)
			}
		})
	}
	all.Wait()
	refused(t, ann, client.ApplyRuleSet, ruleSet("", "strict", "r: false"), 409)
	if sets := apitest.Must(t, ann, client.ListRuleSets, client.ListRuleSetsParams{AllRevisions: true}).Items; len(sets) != 1 {
		t.Errorf("got %+v", sets)
	}
}

func TestTestRule(t *testing.T) {
	t.Parallel()
	ann := withRules(t, rules.Standard).User("ann", identity.Author)
	apitest.Must(t, ann, client.ApplyRuleSet, ruleSet("", "strict", "r: id == 9007199254740993"))
	for id, want := range map[any]string{9007199254740993: "true", 9007199254740992: "false"} {
		got := apitest.Must(t, ann, client.TestRule, client.TestRuleParams{RuleID: "r", Input: map[string]any{"id": id}})
		if got.Result != want || got.Revision != 1 || got.Rules[0].Conditions[0].Result != want {
			t.Errorf("%v: got %+v", id, got)
		}
	}
	draft := client.TestRuleParams{RuleID: "r", RuleSet: ruleSet("", "standard", "r: context.other").RuleSet}
	if got := apitest.Must(t, ann, client.TestRule, draft); got.Result != "error" || !strings.Contains(got.Error, `no key "other"`) || got.Rules[0].Profile != "standard" {
		t.Errorf("got %+v", got)
	}
	refused(t, ann, client.TestRule, client.TestRuleParams{RuleID: "r", RuleSet: ruleSet("", "internal-admin", "r: true").RuleSet}, 422)
	refused(t, ann, client.TestRule, client.TestRuleParams{}, 422)
}
