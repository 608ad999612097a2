package store

import (
	"testing"

	"github.com/light-workflow/light-workflow/internal/keyring"
	"github.com/light-workflow/light-workflow/internal/record"
)

func TestRollingRotation(t *testing.T) {
	old, ctx := fresh(t), t.Context()
	newKey := keyring.NewKey()
	onlyNew, both := Config{URL: urlOf(old), Key: newKey}, Config{URL: urlOf(old), Key: newKey, OldKeys: [][]byte{testKey}}
	must(old.SetSecret(ctx, ann, "before", "1", nil))
	ok(t, old.Heartbeat(ctx, "b"))
	is(t, errOf(Open(ctx, onlyNew)), keyring.ErrWrongKey)

	// One node has been restarted. The other can still start, and holds the rotation up.
	a := open(t, both)
	ok(t, a.Heartbeat(ctx, "a"))
	peer(t, old)
	refused(t, errOf(a.RotateKeys(ctx, "root")), 409)

	b := open(t, both)
	ok(t, b.Heartbeat(ctx, "b"))
	equal(t, must(a.RotateKeys(ctx, "root")), 2)
	must(a.SetSecret(ctx, ann, "after", "2", nil))
	for _, s := range []*Store{b, open(t, onlyNew)} {
		equal(t, must(s.Secrets(ctx, ann.Tenant, "shop", []string{"before", "after"})), map[string]any{"before": "1", "after": "2"})
	}
	is(t, errOf(Open(ctx, Config{URL: urlOf(old), Key: testKey})), keyring.ErrWrongKey)
	equal(t, must(a.ListAudit(ctx, ann.Tenant, record.AuditFilter{Action: "key.rotated"}, record.Paging{})).Items[0].Actor, "root")
}
