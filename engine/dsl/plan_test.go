package dsl_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/value"
)

func mustCompile(t *testing.T, text string) *dsl.Plan {
	t.Helper()
	plan, _, err := dsl.Compile([]byte(text), options())
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func everything(t *testing.T) *dsl.Plan {
	t.Helper()
	return mustCompile(t, cases(t)["testdata/everything.yaml"])
}

// expect evaluates e on dot. Each $ variable is its own name.
func expect(t *testing.T, e *expr.Expr, dot any, want string) {
	t.Helper()
	evaluator := expr.NewEvaluator(limits.Default())
	defer evaluator.Close()
	got, err := evaluator.Eval(t.Context(), e, expr.Env{
		Dot: dot, Variable: func(name string) any { return name }, Meter: value.NewMeter(limits.Default()),
	})
	if err != nil || string(value.Encode(got)) != want {
		t.Errorf("got %s, %v\nwant %s", value.Encode(got), err, want)
	}
}

func TestPointers(t *testing.T) {
	t.Parallel()
	got := strings.Join(slices.Sorted(maps.Keys(everything(t).Tasks)), "\n")
	const want = `/do/0/inspect
/do/1/a~1b~0c
/do/1/a~1b~0c/do/0/attempt
/do/1/a~1b~0c/do/0/attempt/catch/do/0/fail
/do/1/a~1b~0c/do/0/attempt/try/0/fetch
/do/2/choose
/do/3/race
/do/3/race/fork/branches/0/slow
/do/3/race/fork/branches/1/quick
/do/3/race/fork/branches/1/quick/do/0/done
/use/extensions/0/trace/after/0/note
/use/functions/fetch`
	if got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestWorkflowFields(t *testing.T) {
	t.Parallel()
	plan := everything(t)
	if plan.Name != "test.everything" || plan.Version != "1.2.3-rc.1" || !plan.Sealed ||
		!slices.Equal(plan.StartRoles, []string{"clerk"}) || !slices.Equal(plan.Secrets, []string{"key"}) {
		t.Errorf("got %+v", plan)
	}
	want := []string{"file://api/main", "file://api/parts/a", "file://common", "https://example.com/s", "order.yaml"}
	if got := slices.Sorted(maps.Keys(plan.Documents)); !slices.Equal(got, want) {
		t.Errorf("got the documents %v", got)
	}
	if plan.Input.Schema.Check("input", map[string]any{}) == nil {
		t.Error("the loaded schema requires an id")
	}
	expect(t, plan.Timeout, nil, `"PT1H"`)
}

func TestOnlySecretsAndSealingTypesSeal(t *testing.T) {
	t.Parallel()
	if mustCompile(t, header+"do: [a: {set: {}}]").Sealed {
		t.Error("a plain workflow is sealed")
	}
	plan := mustCompile(t, header+"do: [a: {call: probe}]")
	if !plan.Sealed {
		t.Error("a sealing type did not seal")
	}
	expect(t, plan.Do[0].Body.(*dsl.Call).Arguments, nil, `{}`)
}

func TestArgumentsFollowTheSpec(t *testing.T) {
	t.Parallel()
	expect(t, everything(t).Do[0].Body.(*dsl.Call).Arguments, map[string]any{"id": "a/b", "n": 2},
		`{"count":2,"document":{"endpoint":{"uri":"file://api/main"}},"login":{"bearer":{"use":"key"}},`+
			`"otherwise":{"then":"choose"},"script":"${ not evaluated","server":{"authentication":{"bearer":{"use":"key"}},`+
			`"uri":"https://example.com/a%2Fb"},"session":"tools"}`)
}

func TestNamedEntriesSeeTheirUsersVariables(t *testing.T) {
	t.Parallel()
	loop := everything(t).Do[1].Body.(*dsl.For)
	try := loop.Do[0].Body.(*dsl.Try)
	if loop.Each != "line" || loop.At != "index" || loop.Concurrency != 4 || try.As != "failure" || try.Filter.Status != 503 ||
		*try.Retry.Count != 0 || try.Retry.Backoff != dsl.Exponential || try.Then != dsl.Exit {
		t.Errorf("got %+v and %+v", loop, try)
	}
	expect(t, try.Do[0].Body.(*dsl.Raise).Error, nil, `{"detail":"line","status":409,"type":"urn:lost"}`)
}

func TestExtensionsFitTheirKinds(t *testing.T) {
	t.Parallel()
	var extended []string
	for _, task := range everything(t).Tasks {
		if len(task.Extensions) > 0 {
			extended = append(extended, task.Name)
		}
	}
	if slices.Sort(extended); !slices.Equal(extended, []string{"quick", "race"}) {
		t.Errorf("got %v", extended)
	}
}

func TestContextFlow(t *testing.T) {
	t.Parallel()
	task := mustCompile(t, header+`do: [a: {set: {}, end: true, export: {as: {a: .output.n, b: "${ output.n }!", c: [output.n], d: 1}}}]`).Do[0]
	if task.Then != dsl.End {
		t.Errorf("then is %q", task.Then)
	}
	expect(t, task.Export.Transform, map[string]any{"output": map[string]any{"n": 7}}, `{"a":7,"b":"7!","c":[7],"d":1}`)
}
