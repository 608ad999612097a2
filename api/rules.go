package api

import (
	"context"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/rules"
	"github.com/light-workflow/light-workflow/internal/rulesets"
	"github.com/light-workflow/light-workflow/internal/value"
)

func (h *Handler) addRules() {
	registry.Handle(h.registry, client.ApplyRuleSet, registry.Authors, h.applyRuleSet)
	registry.Handle(h.registry, client.ListRuleSets, registry.AuthorsOrOperators, h.listRuleSets)
	registry.Handle(h.registry, client.GetRuleSet, registry.AuthorsOrOperators, h.getRuleSet)
	registry.Handle(h.registry, client.RetireRuleSet, registry.Authors, h.retireRuleSet)
	registry.Handle(h.registry, client.TestRule, registry.AuthorsOrOperators, h.testRule)
}

func (h *Handler) applyRuleSet(ctx context.Context, who identity.Principal, p client.ApplyRuleSetParams) (client.AppliedRuleSet, error) {
	applied, err := h.config.Rules.Apply(ctx, who, []byte(p.RuleSet))
	if err != nil {
		return client.AppliedRuleSet{}, err
	}
	entry := applied.Entry
	shown := client.AppliedRuleSet{
		Name: entry.Name, Revision: entry.Revision, Digest: entry.Digest, Active: entry.Active, Changed: applied.Changed, Removed: applied.Removed,
	}
	if !entry.Active {
		shown.Approval, err = h.askApproval(ctx, entry)
	}
	return shown, err
}

func (h *Handler) listRuleSets(ctx context.Context, who identity.Principal, p client.ListRuleSetsParams) (client.Page[client.RuleSet], error) {
	filter := record.EntryFilter{Kind: rulesets.Kind, Name: p.Name, AllRevisions: p.AllRevisions}
	page, err := h.config.Store.ListEntries(ctx, who.Tenant, filter, record.Paging(p.Paging))
	return pageOf(page, showRuleSet), err
}

func (h *Handler) getRuleSet(ctx context.Context, who identity.Principal, p client.GetRuleSetParams) (client.RuleSet, error) {
	entry, err := h.config.Store.Entry(ctx, who.Tenant, rulesets.Kind, p.Name, p.Revision)
	if p.Revision == 0 {
		return showRuleSet(entry), missing(err, "there is no active rule set %q", p.Name)
	}
	return showRuleSet(entry), missing(err, "there is no revision %d of the rule set %q", p.Revision, p.Name)
}

func (h *Handler) retireRuleSet(ctx context.Context, who identity.Principal, p client.RetireRuleSetParams) (client.None, error) {
	return client.None{}, missing(h.config.Store.RetireEntry(ctx, who, rulesets.Kind, p.Name), "there is no active rule set %q", p.Name)
}

func (h *Handler) testRule(ctx context.Context, who identity.Principal, p client.TestRuleParams) (shown client.RuleTest, err error) {
	if _, err := value.NewMeter(h.config.Limits).Admit(p.Input); err != nil {
		return shown, err
	}
	book, err := h.bookToTest(ctx, who, p.RuleSet)
	if err != nil {
		return shown, err
	}
	report, err := book.Try(ctx, rules.Trial{RuleID: p.RuleID, Endpoint: p.Endpoint, Phase: p.Phase, Input: p.Input})
	if err != nil {
		return shown, err
	}
	err = value.Into(value.From(report), &shown)
	return shown, err
}

func (h *Handler) bookToTest(ctx context.Context, who identity.Principal, text string) (*rules.Book, error) {
	if text == "" {
		return h.config.Rules.Book(ctx, who.Tenant)
	}
	set, err := h.config.Rules.Compile(who, []byte(text))
	if err != nil {
		return nil, err
	}
	return rules.NewBook(rules.Edition{Set: set})
}

func showRuleSet(e record.Entry) client.RuleSet {
	return client.RuleSet{
		Name: e.Name, Revision: e.Revision, Digest: e.Digest, Active: e.Active,
		PublishedBy: e.Author, PublishedAt: e.CreatedAt.UTC(), RuleSet: string(e.Source),
	}
}
