package answers

import (
	"errors"
	"maps"
	"slices"
	"strings"
)

// Given is the value of the flag --answer: the answers by task name.
type Given struct {
	texts map[string][]string
	taken map[string]int
}

// Set implements pflag.Value.
func (g *Given) Set(flag string) error {
	name, text, ok := strings.Cut(flag, "=")
	if !ok || name == "" {
		return errors.New("expected TASK=VALUE, such as approve=APPROVED")
	}
	if g.texts == nil {
		g.texts, g.taken = map[string][]string{}, map[string]int{}
	}
	g.texts[name] = append(g.texts[name], text)
	return nil
}

// Type implements pflag.Value.
func (*Given) Type() string { return "TASK=VALUE" }

func (*Given) String() string { return "" }

// take gives a task's one answer each time, or its several answers once each.
func (g *Given) take(name string) (string, bool) {
	texts, at := g.texts[name], g.taken[name]
	if len(texts) == 1 {
		at = 0
	}
	if at >= len(texts) {
		return "", false
	}
	g.taken[name]++
	return texts[at], true
}

// Unused lists the names that no ask has had.
func (g *Given) Unused() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(g.texts)), func(name string) bool { return g.taken[name] > 0 })
}
