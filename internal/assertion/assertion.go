// Package assertion compiles and runs the checks of an `assert`.
package assertion

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/datapath"
	"github.com/light-workflow/light-workflow/internal/value"
)

// maxChecks lets a failure list every check that failed.
const maxChecks = 1000

// Assertion is compiled, and can be run by many goroutines at once.
type Assertion struct{ places []place }

// place is the checks that look at one part of the value.
type place struct {
	// keys lead to the checks in the `assert`: none, or "json" and the path.
	keys   []string
	path   *datapath.Path
	checks []check
}

type check struct {
	name string
	// test is nil if the operand is known only when the assertion runs.
	test test
}

// Mistake is something wrong in an `assert`.
type Mistake struct {
	// Keys lead to it from the `assert`.
	Keys []string
	// InKey says that the last key is wrong, and not its value.
	InKey   bool
	Message string
}

// Later stands for an operand that holds an expression, and is taken from the arguments of each Run.
type Later struct{}

// Compile compiles an `assert`. Besides JSON, an operand may be Later, and a schema a *schema.Schema.
func Compile(written map[string]any) (*Assertion, []Mistake) {
	var c compiler
	own := maps.Clone(written)
	delete(own, "value")
	delete(own, "json")
	paths, isObject := written["json"].(map[string]any)
	if _, has := written["json"]; has && (!isObject || len(paths) == 0) {
		c.refuse([]string{"json"}, "json must map at least one path to its checks, such as `items[0].price: {gt: 0}`")
	} else if len(own) > 0 || !has {
		c.place(nil, "$", own)
	}
	for _, path := range value.Keys(paths) {
		checks, _ := paths[path].(map[string]any)
		c.place([]string{"json", path}, path, checks)
	}
	if c.count > maxChecks {
		c.refuse(nil, "this assert has %d checks, and the limit is %d", c.count, maxChecks)
	}
	if len(c.mistakes) > 0 {
		return nil, c.mistakes
	}
	return &Assertion{c.places}, nil
}

// UsesRule reports whether any check is a `rule`, which makes the assertion need a Decider.
func (a *Assertion) UsesRule() bool {
	return slices.ContainsFunc(a.places, func(p place) bool {
		return slices.ContainsFunc(p.checks, func(c check) bool { return c.name == "rule" })
	})
}

type compiler struct {
	places   []place
	count    int
	mistakes []Mistake
}

func (c *compiler) refuse(keys []string, format string, args ...any) {
	c.mistakes = append(c.mistakes, Mistake{Keys: keys, Message: fmt.Sprintf(format, args...)})
}

func (c *compiler) refuseKey(keys []string, format string, args ...any) {
	c.mistakes = append(c.mistakes, Mistake{Keys: keys, InKey: true, Message: fmt.Sprintf(format, args...)})
}

func (c *compiler) place(keys []string, path string, checks map[string]any) {
	p := place{keys: keys}
	var err error
	if p.path, err = datapath.Parse(path); err != nil {
		c.refuseKey(keys, "%v", err)
	}
	if len(checks) == 0 {
		c.refuseKey(keys, "there is no check here, so nothing could fail: add one of %s", checkNames())
	}
	for _, name := range value.Keys(checks) {
		at := append(slices.Clone(keys), name)
		if c.count++; c.count > maxChecks {
			continue
		}
		var compiled test
		if prepare := kinds[name]; prepare == nil {
			c.refuseKey(at, "%q is not a check: use one of %s", name, checkNames())
		} else if _, later := checks[name].(Later); !later {
			if compiled, err = prepare(checks[name]); err != nil {
				c.refuse(at, "%s: %v", name, err)
			}
		}
		p.checks = append(p.checks, check{name, compiled})
	}
	c.places = append(c.places, p)
}

func checkNames() string { return strings.Join(slices.Sorted(maps.Keys(kinds)), ", ") }
