package rulesets

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/rules"
	"github.com/light-workflow/light-workflow/internal/source"
)

// Applied is a stored revision. One that is not active needs approval.
type Applied struct {
	record.Applied
	// Removed are the rules of the active revision that this one lacks.
	Removed []string
}

// Apply stores a set as its next revision, and makes it the active one unless it asks for more
// than strict. A set with any mistake changes nothing.
func (c *Catalog) Apply(ctx context.Context, who identity.Principal, text []byte) (applied Applied, err error) {
	set, err := c.Compile(who, text)
	if err != nil {
		return Applied{}, err
	}
	if text, err = source.Clean(text); err != nil {
		return Applied{}, source.Refusal("the rule set", err)
	}
	if set.Profile > rules.Strict && len(text) > maxReviewBytes {
		return Applied{}, problem.Limit("a set that needs approval is shown whole, so its limit is %d bytes, and this one has %d: move its strict rules to another set",
			maxReviewBytes, len(text))
	}
	applied.Applied, err = c.store.PutEntryAmong(ctx, who, Kind, func(entries []record.Entry) (record.Draft, error) {
		active, err := c.editions(entries...)
		if err != nil {
			return record.Draft{}, err
		}
		next := rules.Edition{Name: nameOf(set, active), Set: set}
		applied.Removed = removed(next, active)
		return record.Draft{Kind: Kind, Name: next.Name, Source: text, Inactive: set.Profile > rules.Strict}, fits(next, active)
	})
	return applied, err
}

// nameOf names a set. The format has no name of its own, and a file's name says little (most are
// rule.yml), so a set without one continues the unnamed set with which it shares a rule.
func nameOf(set *rules.Set, active []rules.Edition) string {
	if set.Name != "" {
		return set.Name
	}
	ids := slices.Sorted(maps.Keys(set.Rules))
	taken := map[string]bool{}
	for _, other := range active {
		if other.Set.Name == "" && slices.ContainsFunc(ids, func(id string) bool { return other.Set.Rules[id] != nil }) {
			return other.Name
		}
		taken[other.Name] = true
	}
	name := ids[0]
	for n := 2; taken[name]; n++ {
		name = fmt.Sprint(ids[0], "-", n)
	}
	return name
}

func removed(next rules.Edition, active []rules.Edition) (ids []string) {
	for _, old := range active {
		if old.Name == next.Name {
			ids = slices.DeleteFunc(slices.Sorted(maps.Keys(old.Set.Rules)), func(id string) bool { return next.Set.Rules[id] != nil })
		}
	}
	return ids
}

// fits refuses a set that could not be active beside the tenant's others.
func fits(next rules.Edition, active []rules.Edition) error {
	others := slices.DeleteFunc(slices.Clone(active), func(e rules.Edition) bool { return e.Name == next.Name })
	if len(others) >= maxSets {
		return problem.Limit("the tenant has %d active rule sets, which is the limit: retire or join some", len(others))
	}
	_, err := rules.NewBook(append(others, next)...)
	return err
}
