package dsl

import (
	"maps"
	"slices"

	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/source"
)

// maxGrowth bounds what is compiled, as a multiple of the limit on a definition. It can be more than
// the source, since an entry of `use` is compiled once for each set of variables that it is used with.
const maxGrowth = 4

// compiler is the state of one Compile.
//
// The workflow's JSON Schema reports every field that is unknown, missing or of the wrong type. The
// compiler runs whatever that found, so that all mistakes are reported at once: it passes over what
// has the wrong shape in silence, and its plan is thrown away.
type compiler struct {
	options  Options
	root     source.Node
	plan     *Plan
	language expr.Language

	mistakes, warnings source.Mistakes
	// faulty holds the places that have a mistake. A second one there would only follow from the first.
	faulty map[source.Mistake]bool
	// room is the bytes that may still be compiled.
	room int

	secrets    map[string]bool
	entries    map[entryKey]any
	used       map[entryKey]bool
	functions  map[string]*Task
	extensions map[string][]*Extension
	// strays are the directives that name no task of their list, and taskLines where each name is.
	strays    []stray
	taskLines map[string]int

	schemas     map[string]*schema.Schema
	schemaCost  int
	loadErrors  map[string]error
	loadedBytes int
	included    map[inclusion]bool
}

func newCompiler(root source.Node, o Options) *compiler {
	return &compiler{
		options:    o,
		root:       root,
		plan:       &Plan{Definition: root.Object(), Documents: map[string][]byte{}, Tasks: map[string]*Task{}},
		faulty:     map[source.Mistake]bool{},
		room:       maxGrowth * o.Limits.DefinitionBytes,
		secrets:    map[string]bool{},
		entries:    map[entryKey]any{},
		used:       map[entryKey]bool{},
		functions:  map[string]*Task{},
		extensions: map[string][]*Extension{},
		taskLines:  map[string]int{},
		schemas:    map[string]*schema.Schema{},
		loadErrors: map[string]error{},
		included:   map[inclusion]bool{},
	}
}

func placeOf(m source.Mistake) source.Mistake { return source.Mistake{Line: m.Line, Column: m.Column} }

// add records mistakes, apart from those at a place that had one before.
func (c *compiler) add(mistakes ...source.Mistake) {
	before := len(c.mistakes)
	for _, m := range mistakes {
		if !c.faulty[placeOf(m)] {
			c.mistakes = append(c.mistakes, m)
		}
	}
	for _, m := range c.mistakes[before:] {
		c.faulty[placeOf(m)] = true
	}
}

func (c *compiler) isFaulty(n source.Node) bool {
	return len(c.faulty) > 0 && (c.faulty[placeOf(n.Mistake(""))] || c.faulty[placeOf(n.KeyMistake(""))])
}

func (c *compiler) warn(warning source.Mistake) {
	if len(c.warnings) <= source.MaxMistakes {
		c.warnings = append(c.warnings, warning)
	}
}

// unsupported refuses by name what the language has and this engine does not do.
func (c *compiler) unsupported(n source.Node, name string) {
	if n.Exists() {
		c.add(n.KeyMistake("%s is not supported", name))
	}
}

// spend takes room for bytes that are about to be compiled. It returns false once the compiler has
// given up, for lack of room or because no more mistakes would be listed.
func (c *compiler) spend(n source.Node, bytes int) bool {
	if c.room < 0 || len(c.mistakes) > source.MaxMistakes {
		return false
	}
	if c.room -= bytes + 1; c.room < 0 {
		c.mistakes = append(c.mistakes, n.Mistake("with what it uses by name filled in, the workflow passes the limit of %d bytes here",
			maxGrowth*c.options.Limits.DefinitionBytes))
	}
	return c.room >= 0
}

// forget drops the mistakes at an object's fields, and at theirs.
func (c *compiler) forget(n source.Node) {
	places := map[source.Mistake]bool{}
	note := func(n source.Node) { places[placeOf(n.Mistake(""))], places[placeOf(n.KeyMistake(""))] = true, true }
	for field := range n.Fields() {
		note(field)
		for inner := range field.Fields() {
			note(inner)
		}
	}
	c.mistakes = slices.DeleteFunc(c.mistakes, func(m source.Mistake) bool { return places[placeOf(m)] })
	maps.DeleteFunc(c.faulty, func(place source.Mistake, _ bool) bool { return places[place] })
}
