package rules

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/datapath"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Action is a plugin. It is given one use's actionValues when the rule is compiled, and its error
// refuses the rule set.
type Action func(values map[string]any) (Effect, error)

// Effect runs when a rule's conditions hold. It returns the context for the next action, and must
// not change facts in place. False fails the rule; an error means that it cannot be evaluated.
type Effect func(ctx context.Context, facts map[string]any) (changed map[string]any, passed bool, err error)

type action struct {
	name   string
	effect Effect
}

// classPrefix may come before any action's name, as it does in files written for Java.
const classPrefix = "com.networknt.rule."

func builtInActions() map[string]Action {
	return map[string]Action{
		"RoleBasedAccessControlAction": roleAccess,
		"ResponseRowFilterAction":      rowFilter,
		"ResponseColumnFilterAction":   columnFilter,
		"SetValuesAction":              setValues,
	}
}

func (c *compiler) action(n source.Node) action {
	ref := c.aliased(n, "actionRef", "actionClassName")
	a := action{name: strings.TrimPrefix(ref.Text(), classPrefix)}
	plugin := c.Actions[a.name]
	if plugin == nil {
		if isText(ref) {
			c.refuse(ref.Mistake("there is no action %q: use one of %s", ref.Text(), strings.Join(slices.Sorted(maps.Keys(c.Actions)), ", ")))
		}
		return a
	}
	var err error
	if a.effect, err = plugin(n.At("actionValues").Object()); err != nil {
		c.refuse(n.At("actionValues").Mistake("%s: %v", a.name, err))
	}
	return a
}

func onlyValues(values map[string]any, known ...string) error {
	for _, key := range value.Keys(values) {
		if !slices.Contains(known, key) {
			return fmt.Errorf("%q is not one of its actionValues: use %s", key, strings.Join(known, " or "))
		}
	}
	return nil
}

// setting is an action's own value of that name, or else the context's, where an endpoint's
// permission puts it.
func setting(name string, values, facts map[string]any) any {
	for _, v := range []any{values[name], facts[name], value.At(facts, "permission", name)} {
		if v != nil {
			return v
		}
	}
	return nil
}

// roleAccess passes a caller who has one of the permitted roles.
func roleAccess(values map[string]any) (Effect, error) {
	return func(_ context.Context, facts map[string]any) (map[string]any, bool, error) {
		permitted := map[string]bool{}
		for _, role := range words(setting("roles", values, facts)) {
			permitted[role] = true
		}
		return facts, slices.ContainsFunc(claimed(facts, "role"), func(role string) bool { return permitted[role] }), nil
	}, onlyValues(values, "roles")
}

// setValues puts each of its values at the path that is its key.
func setValues(values map[string]any) (Effect, error) {
	if len(values) == 0 {
		return nil, errors.New("actionValues must map at least one path to its value")
	}
	keys := value.Keys(values)
	paths := make([]*datapath.Path, len(keys))
	for i, key := range keys {
		var err error
		if paths[i], err = singularPath(key); err != nil {
			return nil, err
		}
	}
	return func(ctx context.Context, facts map[string]any) (map[string]any, bool, error) {
		for i, path := range paths {
			changed, ok := path.With(facts, values[keys[i]])
			if facts, _ = changed.(map[string]any); !ok || facts == nil {
				return nil, false, fmt.Errorf("the context has no place for a value at %s", keys[i])
			}
			if err := ctx.Err(); err != nil {
				return nil, false, err
			}
		}
		return facts, true, nil
	}, nil
}
