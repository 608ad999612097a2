package store

import (
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/pgtest"
	"github.com/light-workflow/light-workflow/internal/record"
)

func TestTokensNeedNoMasterKey(t *testing.T) {
	t.Parallel()
	s, ctx := open(t, Config{URL: pgtest.URL(t)}), t.Context()
	text, token, err := s.CreateToken(ctx, ann, "bob", []string{"author"}, time.Now().Add(time.Hour))
	ok(t, err)
	equal(t, token.Principal, identity.Principal{Tenant: ann.Tenant, User: "bob", Roles: []string{"author"}})
	equal(t, must(s.Authenticate(ctx, text)), token)
	expired, old, err := s.CreateToken(ctx, ann, "bob", nil, time.Now().Add(-time.Hour))
	ok(t, err)
	lasting, forever, err := s.CreateToken(ctx, ann, "cy", nil, time.Time{})
	ok(t, err)

	is(t, errOf(s.RevokeToken(ctx, zed, token.ID)), record.ErrNotFound)
	revoked := must(s.RevokeToken(ctx, ann, token.ID))
	equal(t, must(s.RevokeToken(ctx, ann, token.ID)), revoked)
	for _, bad := range []string{text, expired, "", lasting + "\x00", strings.ToLower(lasting)} {
		is(t, errOf(s.Authenticate(ctx, bad)), record.ErrNotFound)
	}
	equal(t, must(s.Authenticate(ctx, lasting)), forever)

	equal(t, pages(t, func(p record.Paging) (record.Page[record.Token], error) { return s.ListTokens(ctx, ann.Tenant, p) },
		func(t record.Token) uuid.UUID { return t.ID }), []uuid.UUID{forever.ID, old.ID, token.ID})
	equal(t, len(must(s.ListTokens(ctx, zed.Tenant, record.Paging{})).Items), 0)
	is(t, errOf(s.SetSecret(ctx, ann, "name", "value", nil)), errNoKey)
}

func TestBadTokensAreRefused(t *testing.T) {
	s := fresh(t)
	for _, bad := range []identity.Principal{
		{Tenant: "", User: "bob"},
		{Tenant: "acme", User: identity.Engine},
		{Tenant: "acme", User: "b\x00b"},
		{Tenant: "acme", User: strings.Repeat("b", maxNameBytes+1)},
		{Tenant: "acme", User: "bob", Roles: []string{"\xff"}},
	} {
		_, _, err := s.CreateToken(t.Context(), identity.Principal{Tenant: bad.Tenant, User: "ann"}, bad.User, bad.Roles, time.Time{})
		refused(t, err, 422)
	}
}
