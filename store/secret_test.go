package store

import (
	"encoding/hex"
	"strings"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/internal/keyring"
	"github.com/light-workflow/light-workflow/internal/record"
)

func TestSecrets(t *testing.T) {
	s, ctx := fresh(t), t.Context()
	login := map[string]any{"password": "p\x00w", "pin": 1<<53 + 1}
	must(s.SetSecret(ctx, ann, "login", "replaced", []string{"hr"}))
	must(s.SetSecret(ctx, ann, "login", login, nil))
	must(s.SetSecret(ctx, ann, "payroll", "p", []string{"hr", "finance"}))
	must(s.SetSecret(ctx, ann, "unasked", "u", nil))
	must(s.SetSecret(ctx, zed, "theirs", "t", nil))
	names := []string{"login", "payroll", "theirs", "missing", "\x00"}
	equal(t, must(s.Secrets(ctx, ann.Tenant, "hr", names)), map[string]any{"login": login, "payroll": "p"})
	equal(t, must(s.Secrets(ctx, ann.Tenant, "shop", names)), map[string]any{"login": login})
	equal(t, pages(t, func(p record.Paging) (record.Page[record.Secret], error) { return s.ListSecrets(ctx, ann.Tenant, p) },
		func(secret record.Secret) string { return secret.Name + strings.Join(secret.Namespaces, "+") }),
		[]string{"login", "payrollhr+finance", "unasked"})

	is(t, s.DeleteSecret(ctx, zed, "login"), record.ErrNotFound)
	is(t, s.DeleteSecret(ctx, ann, "\xff"), record.ErrNotFound)
	ok(t, s.DeleteSecret(ctx, ann, "login"))
	equal(t, must(s.Secrets(ctx, ann.Tenant, "shop", names)), map[string]any{})

	refused(t, errOf(s.SetSecret(ctx, ann, "big", strings.Repeat("x", maxSecretBytes), nil)), 413)
	refused(t, errOf(s.SetSecret(ctx, ann, "a\x00", "v", nil)), 422)
	refused(t, errOf(s.SetSecret(ctx, ann, "a", "v", []string{})), 422)
}

func TestSecretIsBoundToItsRow(t *testing.T) {
	s := fresh(t)
	for _, edit := range []struct{ set, tenant, name string }{
		{"tenant = 'other'", "other", "key"},
		{"name = 'moved'", "acme", "moved"},
		{"namespaces = NULL", "acme", "key"},
	} {
		must(s.SetSecret(t.Context(), ann, "key", "v", []string{"hr"}))
		execute(t, s, `UPDATE secrets SET `+edit.set+` WHERE tenant = 'acme' AND name = 'key'`)
		is(t, errOf(s.Secrets(t.Context(), edit.tenant, "hr", []string{edit.name})), keyring.ErrDamaged)
	}
}

func TestNoTableHoldsASecretOrToken(t *testing.T) {
	s := fresh(t)
	must(s.SetSecret(t.Context(), ann, "visible-name", "correct horse", nil))
	token, _, err := s.CreateToken(t.Context(), ann, "bob", nil, time.Time{})
	ok(t, err)
	var rows []string
	for _, table := range query[string](t, s, `SELECT tablename::text FROM pg_tables WHERE schemaname = current_schema()`) {
		rows = append(rows, query[string](t, s, `SELECT t::text FROM `+table+` t`)...)
	}
	dump := strings.Join(rows, "\n")
	for text, want := range map[string]bool{
		"visible-name": true, `"bob"`: true, "correct horse": false, strings.TrimPrefix(token, record.TokenPrefix): false, string(testKey): false,
	} {
		if got := strings.Contains(dump, text) || strings.Contains(dump, hex.EncodeToString([]byte(text))); got != want {
			t.Errorf("the dump holds %q: %v", text, got)
		}
	}
}
