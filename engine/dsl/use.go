package dsl

import (
	"strings"

	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// entryKey names an entry of `use`, and the variables that it was compiled with.
type entryKey struct{ section, name, locals string }

// inPlaceOrNamed compiles n, or, if n is a string, the entry of use.SECTION that it names. An entry
// sees the variables of the place where it is used. The result is zero if n is absent.
func inPlaceOrNamed[T any](c *compiler, n source.Node, section string, s scope, compile func(source.Node, scope) T) (compiled T) {
	name, isName := n.Value.(string)
	if !n.Exists() || !c.spend(n, 0) {
		return compiled
	}
	if !isName {
		return compile(n, s)
	}
	entries := c.root.At("use", section)
	entry := entries.At(name)
	if !entry.Exists() {
		if !c.isFaulty(n) {
			c.add(n.Mistake("%.64q is not in use.%s%s", name, section, nearest.Hint(name, value.Keys(entries.Object()))))
		}
		return compiled
	}
	key := entryKey{section, name, strings.Join(s.locals, " ")}
	if known, ok := c.entries[key]; ok {
		return known.(T)
	}
	compiled = compile(entry, s)
	c.entries[key], c.used[entryKey{section: section, name: name}] = compiled, true
	return compiled
}

// checkUnused finds the mistakes in the entries of `use` that no task led to.
func (c *compiler) checkUnused() {
	use := c.root.At("use")
	for function := range use.At("functions").Fields() {
		c.function(function, function)
	}
	for session := range use.At("mcpSessions").Fields() {
		c.endpoint(session.At("server", "endpoint"), scope{})
		c.authentication(session.At("server", "authentication"), scope{})
	}
	checkEach(c, "authentications", c.policy)
	checkEach(c, "errors", c.raised)
	checkEach(c, "retries", c.retryPolicy)
	checkEach(c, "timeouts", c.after)
}

func checkEach[T any](c *compiler, section string, compile func(source.Node, scope) T) {
	for entry := range c.root.At("use", section).Fields() {
		if !c.used[entryKey{section: section, name: entry.Name}] {
			compile(entry, scope{}.with(defaultErrorVariable))
		}
	}
}
