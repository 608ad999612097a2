package rulesets

import (
	"context"
	_ "embed" // for the workflow
	"errors"
	"maps"
	"slices"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/rules"
)

// ApprovalName is the name of the built-in workflow that puts a revision on the worklist.
const ApprovalName = "light-workflow.rule-approval"

// Approval is that workflow. A published version never changes, so a change here needs a new version.
//
//go:embed approval.yaml
var Approval string

// ApproverRole may approve a standard set, as an admin may. An internal-admin set takes an admin.
const ApproverRole = "rule-admin"

// maxReviewBytes keeps a set's text, and the list of its rules, within what an ask's prompt can hold.
const maxReviewBytes = 100 << 10

// Review is what an approver is shown, and who that may be. All of it comes from the stored revision.
type Review struct {
	Name     string `json:"name"`
	Revision int    `json:"revision"`
	Digest   string `json:"digest"`
	Author   string `json:"author"`
	Profile  string `json:"profile"`
	// Rules are those that ask for more than strict.
	Rules  []string `json:"rules"`
	Roles  []string `json:"roles"`
	Source string   `json:"source"`
}

// Review describes a stored revision.
func (c *Catalog) Review(ctx context.Context, tenant, name string, revision int) (Review, error) {
	entry, err := c.store.Entry(ctx, tenant, Kind, name, revision)
	if errors.Is(err, record.ErrNotFound) {
		return Review{}, problem.NotFound("there is no revision %d of the rule set %q", revision, name)
	}
	if err != nil {
		return Review{}, err
	}
	editions, err := c.editions(entry)
	if err != nil {
		return Review{}, err
	}
	set := editions[0].Set
	review := Review{
		Name: name, Revision: entry.Revision, Digest: entry.Digest, Author: entry.Author, Profile: set.Profile.String(),
		Rules:  slices.DeleteFunc(slices.Sorted(maps.Keys(set.Rules)), func(id string) bool { return set.Rules[id].Profile == rules.Strict }),
		Roles:  []string{identity.Admin},
		Source: string(entry.Source),
	}
	if set.Profile < rules.InternalAdmin {
		review.Roles = append(review.Roles, ApproverRole)
	}
	return review, nil
}

// Approve activates the revision that approver was shown. Doing so again changes nothing.
func (c *Catalog) Approve(ctx context.Context, approver identity.Principal, name string, revision int, digest string) error {
	return c.store.ActivateEntryAmong(ctx, approver, Kind, name, revision, func(entry record.Entry, entries []record.Entry) error {
		if approver.User == entry.Author || approver.User == identity.Engine {
			return problem.Forbidden("a rule set must be approved by a person other than its author")
		}
		if entry.Digest != digest {
			return problem.Conflict("revision %d of the rule set %s is not the one that was approved", revision, name)
		}
		for _, other := range entries {
			if other.Name == name && other.Revision > revision {
				return problem.Conflict("revision %d of the rule set %s is active, and the older revision %d cannot replace it", other.Revision, name, revision)
			}
		}
		editions, err := c.editions(append(entries, entry)...)
		if err != nil {
			return err
		}
		next := editions[len(entries)]
		if next.Set.Profile > c.engine.Ceiling {
			return problem.Conflict("this server no longer allows the %s profile", next.Set.Profile)
		}
		return fits(next, editions[:len(entries)])
	})
}
