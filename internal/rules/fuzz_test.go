package rules

import (
	"errors"
	"os"
	"testing"

	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/source"
)

// FuzzCompile wants mistakes that have positions, or a set whose every rule and endpoint can be tried.
func FuzzCompile(f *testing.F) {
	for _, name := range []string{"rules", "tool-rules"} {
		text, err := os.ReadFile("../../examples/demo/" + name + ".yaml")
		if err != nil {
			f.Fatal(err)
		}
		f.Add(text)
	}
	engine := NewEngine(limits.Default())
	facts := map[string]any{"amount": 5, "name": "a", "list": []any{1, "b", nil}, "responseBody": []any{map[string]any{"id": 1}}}
	f.Fuzz(func(t *testing.T, text []byte) {
		set, err := engine.Compile("rules.yaml", text)
		if err != nil {
			if mistakes, _ := errors.AsType[source.Mistakes](err); len(mistakes) == 0 || mistakes[0].Line < 1 {
				t.Fatalf("%v has no position", err)
			}
			return
		}
		book, err := NewBook(Edition{Set: set})
		if err != nil {
			t.Fatal(err)
		}
		var trials []Trial
		for id := range set.Rules {
			trials = append(trials, Trial{RuleID: id, Input: facts})
		}
		for _, endpoint := range set.Endpoints {
			trials = append(trials, Trial{Endpoint: endpoint.Key, Input: facts}, Trial{Endpoint: endpoint.Key, Phase: "res-fil", Input: facts})
		}
		for _, trial := range trials {
			if _, err := book.Try(t.Context(), trial); err != nil {
				t.Errorf("%+v: %v", trial, err)
			}
		}
	})
}
