// Package rules compiles and evaluates rule sets in the Light-Rule format. It does no I/O.
//
// An Engine compiles a file into a Set. A Book joins the sets that are active in one tenant, finds
// a Rule by its id, and guards calls to endpoints.
package rules

import (
	"sync"

	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/schemas"
)

// Engine is what the server, and never a rule, decides: the limits, the profiles and the actions.
type Engine struct {
	Limits limits.Limits
	// Ceiling is the strongest profile that a rule may ask for.
	Ceiling Profile
	// Actions are the plugins, by actionRef.
	Actions map[string]Action
}

// NewEngine returns an engine with the built-in actions, and standard as its ceiling.
func NewEngine(l limits.Limits) Engine {
	return Engine{Limits: l, Ceiling: Standard, Actions: builtInActions()}
}

// Set is a compiled file. It is never changed, and can be used by many goroutines at once.
type Set struct {
	// Name is empty if the file gives none.
	Name  string
	Rules map[string]*Rule
	// Endpoints are by their shape, so that two spellings of one endpoint have one key.
	Endpoints map[string]*Endpoint
	// Profile is the strongest that any of the rules asks for.
	Profile Profile
}

// format is embedded, so it can only fail in development.
var format = sync.OnceValue(func() *schema.Schema {
	document, err := value.Decode([]byte(schemas.Rules))
	if err != nil {
		panic(err)
	}
	compiled, err := schema.Compile(document)
	if err != nil {
		panic(err)
	}
	return compiled
})

// Compile compiles a rule set, whole or not at all. The error is source.Mistakes.
func (e Engine) Compile(file string, text []byte) (*Set, error) {
	document, err := source.Parse(file, text, e.Limits)
	if err != nil {
		return nil, err
	}
	c := compiler{Engine: e, mistakes: document.Check(format())}
	set := &Set{Name: document.At("name").Text(), Rules: map[string]*Rule{}, Endpoints: map[string]*Endpoint{}}
	// What the schema refuses is read as absent from here on, so that one pass finds every mistake.
	for node := range document.At("ruleBodies").Fields() {
		if len(set.Rules) == maxMembers {
			break
		}
		rule := c.rule(node)
		set.Rules[node.Name], set.Profile = rule, max(set.Profile, rule.Profile)
	}
	for node := range document.At("endpointRules").Fields() {
		c.endpoint(set, node, document.At("accessRuleLogic").Text() == "all")
	}
	if bodies := document.At("ruleBodies"); len(set.Rules) == 0 && set.Name == "" && bodies.Object() != nil {
		c.refuse(bodies.KeyMistake("a set with no rules needs a `name`"))
	}
	if err := c.mistakes.Err(); err != nil {
		return nil, err
	}
	return set, nil
}

// maxMembers is the schema's bound on rules, past which compiling more would only waste time.
const maxMembers = 1000

type compiler struct {
	Engine
	mistakes source.Mistakes
}

func (c *compiler) refuse(m source.Mistake) { c.mistakes = append(c.mistakes, m) }

// aliased returns the one field of two spellings that n must have.
func (c *compiler) aliased(n source.Node, name, alias string) source.Node {
	field, other := n.At(name), n.At(alias)
	switch {
	case field.Exists() && other.Exists():
		c.refuse(other.KeyMistake("%s is another name for %s: keep one of them", alias, name))
	case other.Exists():
		return other
	case !field.Exists() && n.Object() != nil:
		c.refuse(n.Mistake("%s needs the field %q", n.Name, name))
	}
	return field
}

func isText(n source.Node) bool { return value.TypeName(n.Value) == "string" }
