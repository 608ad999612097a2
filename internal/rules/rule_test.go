package rules

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

func parse(t testing.TB, text string) any {
	t.Helper()
	document, err := source.Parse("", []byte(text), limits.Default())
	if err != nil {
		t.Fatal(err)
	}
	return document.Value
}

func anyProfile() Engine {
	e := NewEngine(limits.Default())
	e.Ceiling = InternalAdmin
	return e
}

// one is a set whose only rule, r, has these further fields.
func one(fields string) []byte {
	return []byte("ruleBodies:\n  r: {ruleId: r, ruleName: n, ruleType: t, common: Y,\n    " + fields + "}\n")
}

func inCEL(profile Profile, expression string) string {
	quoted, _ := json.Marshal(expression)
	return fmt.Sprintf("conditionLanguage: cel, conditionSecurityProfile: %s, expression: %s", profile, quoted)
}

func bookOf(t testing.TB, text []byte) *Book {
	t.Helper()
	set, err := anyProfile().Compile("", text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	book, err := NewBook(Edition{Name: "set", Revision: 1, Set: set})
	if err != nil {
		t.Fatal(err)
	}
	return book
}

// try also holds a traced evaluation, which skips no condition, to the result of a plain one.
func try(t *testing.T, fields string, input any) Report {
	t.Helper()
	book := bookOf(t, one(fields))
	report, err := book.Try(t.Context(), Trial{RuleID: "r", Input: input.(map[string]any)})
	if err != nil {
		t.Fatal(err)
	}
	rule, _ := book.Rule("r")
	decision, err := rule.Evaluate(t.Context(), input)
	if plain := step("", decision.Passed, err).Result; plain != report.Result {
		t.Errorf("%s is %s, but %s when traced", fields, plain, report.Result)
	}
	return report
}

const facts = `{n: 5, price: 5.5, id: 9007199254740993, s: Hello, blank: " ", none: null, empty: [], type: card,
  user: {roles: [admin, Teller]}, day: 2030-01-31, at: "2030-01-31T23:30:00-02:00"}`

// operatorCases are: the operators, the operand, and what is expected for true and for false.
var operatorCases = [][4]string{
	{"== eq equals", "id", "9007199254740993", "9007199254740992"},
	{"==", "/user/roles/0", "admin", "Teller"},
	{"==", "$.user.roles", "[admin, Teller]", "admin"},
	{"==", "missing", "null", "0"},
	{"!= ne notEquals", "n", `"5"`, "5.0"},
	{"> greaterThan", "price", "5", "5.5"},
	{">= greaterThanOrEqual", "n", "5", "5.1"},
	{"< lessThan", "s", "I", "Hello"},
	{"<= lessThanOrEqual", "id", "9007199254740993", "9007199254740992"},
	{"contains", "s", "ell", "hell"},
	{"contains", "user.roles", "admin", "adm"},
	{"notContains", "user", "name", "roles"},
	{"containsIgnoreCase", "s", "hELL", "help"},
	{"containsIgnoreCase", "user.roles", "teller", "tell"},
	{"containsAny", "user.roles", "[x, admin]", "[x]"},
	{"containsAll", "user.roles", `"Teller, admin"`, "[admin, x]"},
	{"containsNone", "user.roles", "[x]", "[x, admin]"},
	{"inList", "n", "[4, 5]", `["5"]`},
	{"notInList", "user.roles[-1]", `"a,b"`, `"a, Teller"`},
	{"startsWith", "s", "He", "lo"},
	{"endsWith", "s", "lo", "He"},
	{"matches", "s", "l+o", "^l"},
	{"notMatches notMatch", "s", "^l", "l+o"},
	{"lengthEquals", "s", "5", "4"},
	{"lengthGreaterThan", "user.roles", "1", "2"},
	{"lengthLessThan", "user", "2", "1"},
	{"before", "day", "2030-02-01", "2030-01-31T09:00:00Z"},
	{"on", "at", "2030-02-01", "2030-01-31"},
	{"after", "at", "2030-02-01T01:29:59Z", "2030-02-01T01:30:00Z"},
}

// presenceCases are: the operators, and an operand for true and for false.
var presenceCases = [][3]string{
	{"exists isNotNull", "empty", "none"}, {"notExists isNull", "user.a.b", "blank"},
	{"isEmpty", "empty", "blank"}, {"isNotEmpty", "n", "missing"},
	{"isBlank", "blank", "s"}, {"isNotBlank", "s", "none"},
}

func TestOperators(t *testing.T) {
	t.Parallel()
	input, tested := parse(t, facts), []string{"cel"}
	check := func(operator, operand, rest string, want Result) {
		condition := fmt.Sprintf("conditions: [{operator: %q, operand: %q%s}]", operator, operand, rest)
		if got := try(t, condition, input); got.Result != want {
			t.Errorf("%s: got %s %s", condition, got.Result, got.Error)
		}
		tested = append(tested, operator)
	}
	for _, c := range operatorCases {
		for operator := range strings.FieldsSeq(c[0]) {
			check(operator, c[1], ", expected: "+c[2], True)
			check(operator, c[1], ", expected: "+c[3], False)
			if c[2] != "null" && try(t, fmt.Sprintf("conditions: [{operator: %q, operand: missing, expected: %s}]", operator, c[2]), input).Result == True {
				t.Errorf("%s passes on a missing operand", operator)
			}
		}
	}
	for _, c := range presenceCases {
		for operator := range strings.FieldsSeq(c[0]) {
			check(operator, c[1], "", True)
			check(operator, c[2], "", False)
		}
	}
	for _, c := range [][3]string{{">", "s", "1"}, {">", "missing", "1"}, {"!=", "none", "x"}, {"notMatches", "n", "x"},
		{"notContains", "n", "x"}, {"notInList", "user.roles", "[admin]"}, {"before", "s", "2030-01-01"}, {"lengthEquals", "n", "1"}} {
		check(c[0], c[1], ", expected: "+c[2], Error)
	}

	// One that the schema takes and nothing implements would fail only once it ran.
	named := value.At(format().Document(), "$defs", "operator", "enum").([]any)
	if corpus := os.Getenv("LIGHT_WORKFLOW_CORPUS"); corpus == "" {
		t.Log("LIGHT_WORKFLOW_CORPUS is unset, so the operators are not compared with the specification's")
	} else {
		text, err := os.ReadFile(filepath.Join(corpus, "rules", "rule.schema.yaml"))
		if err != nil {
			t.Fatal(err)
		}
		named = slices.Concat(named, value.At(parse(t, string(text)), "$defs", "condition", "properties", "operator", "enum").([]any))
	}
	for _, operator := range named {
		if !slices.Contains(tested, operator.(string)) {
			t.Errorf("the operator %s has no case", operator)
		}
	}
}

func TestConditionsJoinFromLeftToRight(t *testing.T) {
	t.Parallel()
	conditions := map[byte]string{
		'T': "operand: n, operator: exists", 'F': "operand: n, operator: isNull", 'E': "operand: s, operator: '>', expected: 1",
	}
	for joined, want := range map[string]Result{
		"": True, "|F": False, "|T": True, "&T|T&F": False, "&F&T|T": True, "&F|F": False,
		"&E": Error, "&T&E": Error, "&E&T": Error, "&F|E": Error, "&E|F": Error, "&E|F&T": Error,
		"&F&E": False, "&E&F": False, "&T|E": True, "&E|T": True,
	} {
		var items []string
		for i := 0; i < len(joined); i += 2 {
			items = append(items, fmt.Sprintf("{%s, joinCode: %s}", conditions[joined[i+1]], map[byte]string{'&': "AND", '|': "OR"}[joined[i]]))
		}
		got := try(t, "conditions: ["+strings.Join(items, ",")+"]", parse(t, facts))
		if got.Result != want || len(got.Rules[0].Conditions) != len(items) {
			t.Errorf("%s: got %+v", joined, got)
		}
	}
}

func TestCEL(t *testing.T) {
	t.Parallel()
	input := parse(t, facts)
	for _, c := range []struct {
		profile    Profile
		expression string
		want       Result
	}{
		{Strict, `n < 6 && price > n && n * 1.1 == price && type == "card"`, True},
		{Strict, `id == 9007199254740992`, False},
		{Strict, `user.roles.exists(r, r == "admin") && "roles" in user && size(s) == 5`, True},
		{Strict, `user.roles.filter(r, r != "x").all(r, r.size() > 1) && type(n) == int`, True},
		{Strict, `has(user.name) && user.name == "x" || has(context.missing)`, False},
		{Strict, `missing > 1 || n == 5`, True},
		{Strict, `missing != "guest"`, Error},
		{Strict, `user.name != "guest"`, Error},
		{Strict, `user["name"] != "guest"`, Error},
		{Strict, `user.roles[2] != "guest"`, Error},
		{Strict, `none.x == null`, Error},
		{Strict, `!none`, Error},
		{Strict, `s > 1`, Error},
		{Strict, `s`, Error},
		{Strict, `now != null`, Error},
		{Strict, `__dot != null`, Error},
		{Strict, `contains_ignore_case(s, "ELL") && in_list(n, [4, 5]) && contains_any(user.roles, ["x", "admin"]) && contains_all(s, ["H", "o"])`, True},
		{Strict, `contains_ignore_case(s, "x") || in_list(n, []) || contains_any(user.roles, []) || contains_all(user, ["roles", "x"])`, False},
		{Strict, `!contains_any(n, [1])`, Error},
		{Strict, `!in_list(n, s)`, Error},
		{Standard, `context.n == 5 && matches(s, "^H") && s.lowerAscii().matches("o$") && timestamp(at) > timestamp("2030-02-01T00:00:00Z")`, True},
		{Standard, `user.roles.all(a, user.roles.exists(b, a == b))`, True},
		{InternalAdmin, `math.abs(-n) == 5 && sets.contains(user.roles, ["admin"])`, True},
	} {
		if got := try(t, inCEL(c.profile, c.expression), input); got.Result != c.want {
			t.Errorf("%s: got %s %s", c.expression, got.Result, got.Error)
		}
	}
	if got := try(t, `conditions: [{operatorCode: cel, expected: "n == 5"}]`, input); got.Result != True {
		t.Errorf("the operator cel: got %+v", got)
	}
}

func TestAnExpressionIsHeldToItsProfilesMemory(t *testing.T) {
	t.Parallel()
	doubling := "[s]" + strings.Repeat(".map(a, a + a)", 60) + ".size() > 0 || true"
	rule, _ := bookOf(t, one(inCEL(Strict, doubling))).Rule("r")
	_, err := rule.Evaluate(t.Context(), map[string]any{"s": "x"})
	if err == nil || !problem.From(err).IsLimit() || !strings.Contains(err.Error(), fmt.Sprint(16<<20)) {
		t.Errorf("got %v", err)
	}
}

func TestActions(t *testing.T) {
	t.Parallel()
	const set = "{actionRef: SetValuesAction, actionValues: {a.b: 1}}"
	for fields, want := range map[string]string{
		"actions: [" + set + "]": `true {"a":{"b":1}}`,
		"conditions: [{operand: a, operator: exists}], actions: [" + set + "]": "false {}",
		"actions: [" + set + ", {actionRef: RoleBasedAccessControlAction}]":    "false {}",
	} {
		rule, _ := bookOf(t, one(fields)).Rule("r")
		input := map[string]any{}
		got, err := rule.Evaluate(t.Context(), input)
		if err != nil || fmt.Sprint(got.Passed, " ", value.Text(got.Context)) != want || len(input) > 0 {
			t.Errorf("%s: got %v, %v", fields, got, err)
		}
	}
}

func TestAPluginIsOneEntry(t *testing.T) {
	t.Parallel()
	e := anyProfile()
	e.Actions["Broken"] = func(map[string]any) (Effect, error) {
		return func(context.Context, map[string]any) (map[string]any, bool, error) { return nil, true, os.ErrClosed }, nil
	}
	set, err := e.Compile("", one("actions: [{actionRef: Broken}]"))
	if err != nil {
		t.Fatal(err)
	}
	if got, err := set.Rules["r"].Evaluate(t.Context(), map[string]any{}); got.Passed || err == nil {
		t.Errorf("got %v, %v", got, err)
	}
}
