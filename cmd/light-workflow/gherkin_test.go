package main

import (
	"os"
	"strings"
	"testing"
)

type scenario struct {
	name  string
	steps []step
}

// step is a line without its keyword, and the block of text that follows it.
type step struct{ line, block string }

// readFeature reads as much Gherkin as the conformance kit uses, and fails on any other line.
func readFeature(t *testing.T, path string) (scenarios []*scenario) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var current *scenario
	inBlock, indent := false, ""
	for raw := range strings.Lines(string(text)) {
		line := strings.TrimSpace(raw)
		keyword, rest, _ := strings.Cut(line, " ")
		switch {
		case strings.HasPrefix(line, `"""`):
			inBlock = !inBlock
			indent, _, _ = strings.Cut(raw, `"""`)
		case inBlock:
			current.steps[len(current.steps)-1].block += strings.TrimPrefix(raw, indent)
		case keyword == "Scenario:":
			current = &scenario{name: rest}
			scenarios = append(scenarios, current)
		case current == nil, line == "", line[0] == '#':
		case keyword == "Given", keyword == "When", keyword == "Then", keyword == "And":
			current.steps = append(current.steps, step{line: rest})
		default:
			t.Fatalf("%s: cannot read %q", path, line)
		}
	}
	return scenarios
}
