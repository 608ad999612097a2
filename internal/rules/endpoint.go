package rules

import (
	"errors"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Phase is a moment in a call to an endpoint: one of the constants, or a name that starts with "x-".
type Phase string

// The standard phases, in the order in which they run.
const (
	Access            Phase = "req-acc"
	RequestTransform  Phase = "req-tra"
	ResponseFilter    Phase = "res-fil"
	ResponseTransform Phase = "res-tra"
)

// parsePhase reads a phase's name. access-control is another name for req-acc.
func parsePhase(name string) (Phase, bool) {
	if name == "access-control" {
		return Access, true
	}
	standard := []Phase{Access, RequestTransform, ResponseFilter, ResponseTransform}
	return Phase(name), slices.Contains(standard, Phase(name)) || strings.HasPrefix(name, "x-")
}

// Endpoint is an entry of endpointRules.
type Endpoint struct {
	// Key is as the file writes it.
	Key string

	phases     map[Phase][]*Rule
	permission map[string]any
	// needsAll says that every access rule must pass, and not just one.
	needsAll bool
}

// requestFields are the context's fields that describe a call. No permission may stand in for one.
var requestFields = []string{
	"auditInfo", "headers", "endpoint", "toolName", "toolArguments", "correlationId", "permission", "statusCode", "responseBody",
}

func (c *compiler) endpoint(set *Set, n source.Node, needsAll bool) {
	e := &Endpoint{Key: n.Name, phases: map[Phase][]*Rule{}, permission: n.At("permission").Object(), needsAll: needsAll}
	if other := set.Endpoints[shape(e.Key)]; other != nil {
		c.refuse(n.KeyMistake("%s and %s are the same endpoint: keep one of them", other.Key, e.Key))
	}
	set.Endpoints[shape(e.Key)] = e
	for field := range n.Fields() {
		phase, ok := parsePhase(field.Name)
		if !ok {
			continue
		}
		for _, id := range field.Items() {
			switch rule := set.Rules[id.Text()]; {
			case !isText(id):
			case rule == nil:
				c.refuse(id.Mistake("there is no rule %q in this file's ruleBodies", id.Text()))
			case rule.Profile > Strict && (phase == ResponseFilter || phase == ResponseTransform):
				c.refuse(id.Mistake("the rule %s asks for the %s profile, and %s allows only strict, since a response can be large", rule.ID, rule.Profile, phase))
			default:
				e.phases[phase] = append(e.phases[phase], rule)
			}
		}
	}
	c.permission(n.At("permission"))
}

func (c *compiler) permission(n source.Node) {
	for field := range n.Fields() {
		var err error
		switch {
		case slices.Contains(requestFields, field.Name):
			c.refuse(field.KeyMistake("%s comes from the call, and a permission cannot replace it: choose another name", field.Name))
		case field.Name == "row":
			_, err = parseGrants("row", field.Value, parsePredicates)
		case field.Name == "col":
			_, err = parseGrants("col", field.Value, parseColumns)
		}
		if inside, ok := errors.AsType[grantError](err); ok {
			field = field.At(inside.keys...)
		}
		if err != nil {
			c.refuse(field.KeyMistake("%v", err))
		}
	}
}

// permit lays the permission over a context.
func (e *Endpoint) permit(facts map[string]any) map[string]any {
	permitted := value.Merge(facts, e.permission)
	permitted["permission"] = value.Merge(nil, e.permission)
	return permitted
}

type evaluator func(r *Rule, facts map[string]any) (Decision, error)

// run passes the context from rule to rule. A rule whose conditions do not hold is passed over, and
// one whose action fails ends the phase.
func (e *Endpoint) run(phase Phase, facts map[string]any, evaluate evaluator) (Decision, error) {
	if phase == Access {
		allowed, err := e.allows(facts, evaluate)
		return Decision{Passed: allowed, Context: facts}, err
	}
	for _, r := range e.phases[phase] {
		decision, err := evaluate(r, facts)
		if err != nil || decision.Matched && !decision.Passed {
			return Decision{}, err
		}
		facts = decision.Context
	}
	return Decision{Passed: true, Context: facts}, nil
}

// allows gives each access rule the same context, and keeps none of their changes.
func (e *Endpoint) allows(facts map[string]any, evaluate evaluator) (bool, error) {
	var unknown error
	for _, r := range e.phases[Access] {
		decision, err := evaluate(r, facts)
		if err != nil {
			unknown = err
		} else if decision.Passed != e.needsAll {
			return decision.Passed, nil
		}
	}
	return e.needsAll && unknown == nil && len(e.phases[Access]) > 0, unknown
}
