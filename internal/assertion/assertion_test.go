package assertion

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

func object(t *testing.T, text string) map[string]any {
	t.Helper()
	v, err := value.Decode([]byte(text))
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return v.(map[string]any)
}

func run(t *testing.T, in Input) (any, error) {
	t.Helper()
	a, mistakes := Compile(in.Arguments)
	if mistakes != nil {
		t.Fatalf("%v: %v", in.Arguments, mistakes)
	}
	in.Time = time.Minute
	return a.Run(t.Context(), in)
}

func TestChecks(t *testing.T) {
	t.Parallel()
	dot := object(t, `{"id":9007199254740993, "name":"Zoë", "none":null, "tags":["a",{"b":1}], "o":{"k":1,"l":2}, "rows":[{"n":1},{"n":2}]}`)
	for _, c := range []struct{ path, check, passes, fails string }{
		{"id", "equals", "9007199254740993", "9007199254740992"},
		{"o", "equals", `{"l":2.0,"k":1}`, `{"k":1}`},
		{"o.k", "notEquals", `"1"`, "1"},
		{"missing", "equals", "null", `""`},
		{"id", "gt", "9007199254740992", "9007199254740993"},
		{"id", "gte", "9007199254740993", "99999999999999999999"},
		{"o.k", "lt", "1.5", "1"},
		{"o.k", "lte", "1", "0.5"},
		{"name", "contains", `"oë"`, `"z"`},
		{"tags", "contains", `{"b":1}`, `"b"`},
		{"o", "contains", `"k"`, "1"},
		{"o", "contains", `{"k":1}`, `{"k":2}`},
		{"name", "matches", `"^Z.."`, `"^o"`},
		{"name", "exists", "true", "false"},
		{"none", "exists", "false", "true"},
		{"missing.deeper", "exists", "false", "true"},
		{"name", "hasLength", "3", "4"},
		{"tags", "hasLength", `{"gte":1,"lt":3}`, `{"gt":2}`},
		{"o", "schema", `{"required":["k"]}`, `{"required":["z"]}`},
		{"$.rows[*].n", "gt", "0", "1"},
		{"$.rows[*].n", "equals", "[1,2]", "1"},
		{"$.rows[*].n", "notEquals", "3", "2"},
		{"$.rows[*].n", "contains", "2", "3"},
		{"$.rows[?@.n > 1].n", "equals", "2", "1"},
		{"$.rows[?@.n > 5]", "exists", "false", "true"},
		{"$.rows[?@.n > 5]", "hasLength", "0", "1"},
		{"$.rows[?@.n > 5].n", "gt", "", "0"},
		{"name", "gt", "", "0"},
		{"id", "matches", "", `"9"`},
		{"missing", "hasLength", "", "0"},
		{"missing", "contains", "", `""`},
	} {
		for operand, want := range map[string]bool{c.passes: true, c.fails: false} {
			if operand == "" {
				continue
			}
			text := fmt.Sprintf(`{"json":{%q:{%q:%s}}}`, c.path, c.check, operand)
			_, err := run(t, Input{Arguments: object(t, text), Dot: dot})
			if (err == nil) != want || err != nil && problem.From(err).Type != FailedType {
				t.Errorf("%s: got %v", text, err)
			}
		}
	}
}

func TestOutputAndFailure(t *testing.T) {
	t.Parallel()
	got, err := run(t, Input{Arguments: object(t, `{"value":null,"exists":false}`), Dot: 1})
	if err != nil || value.Text(got) != `{"passed":true,"value":null}` {
		t.Errorf("got %v, %v", got, err)
	}
	_, err = run(t, Input{Arguments: object(t, `{"value":{"a":[1]},"hasLength":2,"json":{"a[0]":{"equals":2,"gt":0}}}`)})
	want := `{"failures":[` +
		`{"actual":{"a":[1]},"check":"hasLength","expected":2,"message":"the value should have a length of exactly 2, not 1","path":"$"},` +
		`{"actual":1,"check":"equals","expected":2,"message":"a[0] should equal the expected value","path":"a[0]"}]}`
	if p := problem.From(err); p.Status != 400 || value.Text(p.Data) != want {
		t.Errorf("got %d %s", p.Status, value.Text(p.Data))
	}
}

func TestFailureDataIsBoundedAndCutsNothingShort(t *testing.T) {
	t.Parallel()
	paths := map[string]any{"big": map[string]any{"equals": 1}}
	dot := map[string]any{"big": strings.Repeat("secret", 1<<18)}
	for i := range maxChecks - 1 {
		paths[fmt.Sprint("k", i)], dot[fmt.Sprint("k", i)] = map[string]any{"equals": 1}, strings.Repeat("x", 900)
	}
	_, err := run(t, Input{Arguments: map[string]any{"json": paths}, Dot: dot})
	p := problem.From(err)
	if text := value.Text(value.From(p)); len(text) > 256<<10 || strings.Contains(text, "secret") {
		t.Errorf("the error is %d bytes, and starts %.300s", len(text), text)
	}
	if listed := value.At(p.Data, "failures").([]any); len(listed) != maxChecks {
		t.Errorf("%d failures are listed", len(listed))
	}
}

func TestMistakes(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		`{"value":1}`:                          ": there is no check",
		`{"json":{}}`:                          "json: json must map",
		`{"json":{"a":"x"}}`:                   "json/a: there is no check",
		`{"json":{"a[":{"gt":1}}}`:             `json/a[: "$.a[" is not a JSONPath`,
		`{"json":{"a":{"equal":1}}}`:           `json/a/equal: "equal" is not a check`,
		`{"matches":"("}`:                      "matches: matches: the pattern is not",
		`{"gt":"5"}`:                           "gt: gt: it must be a number",
		`{"exists":"yes"}`:                     "exists: exists: it must be true or false",
		`{"hasLength":-1}`:                     "hasLength: hasLength: a length is",
		`{"hasLength":{}}`:                     "hasLength: hasLength: the range is empty",
		`{"hasLength":{"min":1}}`:              `hasLength: hasLength: "min" is not a bound`,
		`{"schema":{"type":"strin"}}`:          "schema: schema: ",
		`{"rule":{"input":1}}`:                 "rule: rule: it must be an object with a ruleId",
		`{"rule":{"ruleId":"r","inputs":"x"}}`: `rule: rule: "inputs" is not a field`,
	} {
		_, mistakes := Compile(object(t, text))
		if len(mistakes) != 1 || !strings.HasPrefix(strings.Join(mistakes[0].Keys, "/")+": "+mistakes[0].Message, want) {
			t.Errorf("%s: got %v", text, mistakes)
		}
	}
}

func TestOperandsThatComeLater(t *testing.T) {
	t.Parallel()
	a, mistakes := Compile(map[string]any{"gt": Later{}})
	if mistakes != nil {
		t.Fatal(mistakes)
	}
	for operand, want := range map[any]string{1: "", 2: FailedType, "1": problem.Configuration.Type()} {
		_, err := a.Run(t.Context(), Input{Arguments: map[string]any{"gt": operand}, Dot: 2, Time: time.Minute})
		if (err == nil) != (want == "") || err != nil && problem.From(err).Type != want {
			t.Errorf("gt %#v: got %v", operand, err)
		}
	}
	if _, err := a.Run(t.Context(), Input{Arguments: map[string]any{"gt": 1}, Dot: 2}); err == nil || !problem.From(err).IsLimit() {
		t.Errorf("with no time: got %v", err)
	}
}

func TestRule(t *testing.T) {
	t.Parallel()
	broken := errors.New("cannot be evaluated")
	decide := func(id string, input any) (bool, error) {
		if id == "broken" {
			return false, broken
		}
		return input == 1, nil
	}
	for text, want := range map[string]string{
		`{"json":{"a":{"rule":{"ruleId":"one"}}}}`: "<nil>",
		`{"rule":{"ruleId":"one","input":1}}`:      "<nil>",
		`{"rule":{"ruleId":"one"}}`:                "the value should pass the rule one",
		`{"rule":{"ruleId":"one","input":2}}`:      `the value should pass the rule one (expected "one", actual 2)`,
		`{"rule":{"ruleId":"broken"}}`:             broken.Error(),
	} {
		if _, err := run(t, Input{Arguments: object(t, text), Dot: map[string]any{"a": 1}, Decide: decide}); !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}
