package rules

import (
	"flag"
	"os"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/value"
)

var update = flag.Bool("update", false, "rewrite what testdata/mistakes.yaml expects")

func TestEveryMistakeIsReportedAtOnce(t *testing.T) {
	t.Parallel()
	const file, divider = "testdata/mistakes.yaml", "\n# Expected:\n# "
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	rules, want, _ := strings.Cut(string(text), divider)
	set, err := NewEngine(limits.Default()).Compile("", []byte(rules))
	if set != nil {
		t.Fatal("the set was accepted")
	}
	got := strings.ReplaceAll(err.Error(), "\n", "\n# ") + "\n"
	if *update {
		if err := os.WriteFile(file, []byte(rules+divider+got), 0o600); err != nil {
			t.Fatal(err)
		}
	} else if got != want {
		t.Errorf("got\n# %s", got)
	}
}

// The compiler reads on past what the schema refuses, so no shape may trip it, and whatever it
// accepts must be fit to run.
func TestAnyValueInAnyPlace(t *testing.T) {
	t.Parallel()
	text, err := os.ReadFile("testdata/accounts.yaml")
	if err != nil {
		t.Fatal(err)
	}
	var visit func(v any, rebuild func(any) any)
	visit = func(v any, rebuild func(any) any) {
		for _, wrong := range []any{nil, "", []any{1}, map[string]any{}} {
			if set, err := anyProfile().Compile("", value.Encode(rebuild(wrong))); err == nil {
				for _, rule := range set.Rules {
					_, _ = rule.Evaluate(t.Context(), map[string]any{})
				}
			}
		}
		switch v := v.(type) {
		case map[string]any:
			for key, member := range v {
				visit(member, func(x any) any { return rebuild(value.Merge(v, map[string]any{key: x})) })
			}
		case []any:
			if len(v) > 0 {
				visit(v[0], func(x any) any { return rebuild([]any{x}) })
			}
		}
	}
	visit(parse(t, string(text)), func(x any) any { return x })
}
