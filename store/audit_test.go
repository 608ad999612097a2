package store

import (
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
)

func TestListAudit(t *testing.T) {
	s, ctx := fresh(t), t.Context()
	bob := identity.Principal{Tenant: ann.Tenant, User: "bob"}
	must(s.SetSecret(ctx, ann, "key", "v", []string{"hr"}))
	must(s.SetSecret(ctx, zed, "key", "v", nil))
	_, token, err := s.CreateToken(ctx, ann, "bob", nil, time.Time{})
	ok(t, err)
	ok(t, s.DeleteSecret(ctx, bob, "key"))
	must(s.RevokeToken(ctx, bob, token.ID))

	entries := must(s.ListAudit(ctx, ann.Tenant, record.AuditFilter{}, record.Paging{})).Items
	equal(t, entries[3].Detail, map[string]any{"namespaces": []any{"hr"}})
	for filter, want := range map[record.AuditFilter][]string{
		{}:                     {"token.revoked", "secret.deleted", "token.created", "secret.set"},
		{Actor: "bob"}:         {"token.revoked", "secret.deleted"},
		{Subject: "key"}:       {"secret.deleted", "secret.set"},
		{Action: "token"}:      {"token.revoked", "token.created"},
		{Action: "secret.set"}: {"secret.set"},
		{Action: "sec"}:        nil,
		{Since: entries[2].Time, Until: entries[0].Time}: {"secret.deleted", "token.created"},
	} {
		equal(t, pages(t, func(p record.Paging) (record.Page[record.AuditEntry], error) {
			return s.ListAudit(ctx, ann.Tenant, filter, p)
		},
			func(e record.AuditEntry) string { return e.Action }), want)
	}
}

func TestNoChangeWithoutItsAuditEntry(t *testing.T) {
	s, ctx := disposable(t), t.Context()
	execute(t, s, `ALTER TABLE audit ADD CHECK (false)`)
	_, _, err := s.CreateToken(ctx, ann, "bob", nil, time.Time{})
	for _, err := range []error{
		err,
		errOf(s.SetSecret(ctx, ann, "key", "v", nil)),
		errOf(s.PutEntries(ctx, ann, rules("r", ""))),
		errOf(s.RotateKeys(ctx, "root")),
		s.PutDefinition(ctx, definition("a", "1.0.0")),
	} {
		is(t, err, record.ErrRejected)
	}
	equal(t, query[int](t, s, `SELECT count(*) FROM tokens UNION ALL SELECT count(*) FROM secrets UNION ALL SELECT count(*) FROM definitions
		UNION ALL SELECT count(*) FROM catalog_revisions UNION ALL SELECT count(*) FROM key_generations`), []int{0, 0, 0, 0, 1})
}
