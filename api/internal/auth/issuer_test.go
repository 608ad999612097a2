package auth

import (
	"encoding/base64"
	"log/slog"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/oidctest"
	"github.com/light-workflow/light-workflow/internal/problem"
)

type claims = map[string]any

// trust returns an authenticator for the provider, and a way to move its keys' clock on.
func trust(t *testing.T, provider *oidctest.Provider, settings Issuer) (*Authenticator, func(time.Duration)) {
	t.Helper()
	settings.URL, settings.Audience = provider.URL, oidctest.Audience
	a, err := New(nil, []Issuer{settings}, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	var passed atomic.Int64
	start := time.Now()
	a.issuers[0].keys.now = func() time.Time { return start.Add(time.Duration(passed.Load())) }
	return a, func(d time.Duration) { passed.Add(int64(d)) }
}

func want(t *testing.T, a *Authenticator, what, token string, status int) {
	t.Helper()
	if who, err := a.Token(t.Context(), token); status == 200 && err != nil || status != 200 && (!problem.HasStatus(err, status) || who.User != "") {
		t.Errorf("%s: want %d, got %+v, %v", what, status, who, err)
	}
}

func TestWhichJWTsAreTaken(t *testing.T) {
	t.Parallel()
	provider, other := oidctest.New(t), oidctest.New(t)
	a, _ := trust(t, provider, Issuer{Tenant: "acme"})
	good := provider.Sign(claims{"sub": "ann", "aud": []string{"another", oidctest.Audience}})
	want(t, a, "a good token", good, 200)

	parts, admins := strings.Split(good, "."), strings.Split(provider.Sign(claims{"sub": "ann", "roles": "admin"}), ".")
	signer, _ := jose.NewSigner(jose.SigningKey{Algorithm: jose.HS256, Key: make([]byte, 32)}, nil)
	symmetric, _ := jwt.Signed(signer).Claims(claims{"iss": provider.URL, "aud": oidctest.Audience, "sub": "ann", "exp": time.Now().Add(time.Hour).Unix()}).Serialize()
	for what, token := range map[string]string{
		"expired":           provider.Sign(claims{"sub": "ann", "exp": time.Now().Add(-time.Second).Unix()}),
		"no expiry":         provider.Sign(claims{"sub": "ann", "exp": nil}),
		"not yet valid":     provider.Sign(claims{"sub": "ann", "nbf": time.Now().Add(time.Hour).Unix()}),
		"another audience":  provider.Sign(claims{"sub": "ann", "aud": "another"}),
		"no audience":       provider.Sign(claims{"sub": "ann", "aud": nil}),
		"another issuer":    other.Sign(claims{"sub": "ann"}),
		"another's key":     other.Sign(claims{"sub": "ann", "iss": provider.URL}),
		"no user":           provider.Sign(nil),
		"the engine's name": provider.Sign(claims{"sub": identity.Engine}),
		"U+0000 in a name":  provider.Sign(claims{"sub": "a\x00"}),
		"edited claims":     parts[0] + "." + admins[1] + "." + parts[2],
		"unsigned":          base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"none"}`)) + "." + parts[1] + ".",
		"HMAC":              symmetric,
	} {
		want(t, a, what, token, 401)
	}
	if n := other.KeyFetches.Load(); n != 0 {
		t.Errorf("an issuer that only a token named was asked for keys %d times", n)
	}
	narrow, _ := trust(t, provider, Issuer{Tenant: "acme", Algorithms: []string{"ES256"}})
	want(t, narrow, "an algorithm that is not listed", good, 401)
}

func TestClaims(t *testing.T) {
	t.Parallel()
	provider := oidctest.New(t)
	for _, test := range []struct {
		settings Issuer
		claims   claims
		want     identity.Principal
	}{
		{Issuer{Tenant: "acme"}, claims{"sub": "ann", "tenant": "globex", "roles": []any{"a", claims{}, "b"}},
			identity.Principal{Tenant: "acme", User: "ann", Roles: []string{"a", "b"}}},
		{Issuer{Tenant: "acme", UserClaim: "uid"}, claims{"uid": 9007199254740993, "roles": "not admin"},
			identity.Principal{Tenant: "acme", User: "9007199254740993", Roles: []string{"not admin"}}},
		{Issuer{TenantClaim: "https://example.com/org.id", UserClaim: "email", RolesClaim: "resource_access.light.workflow.roles"},
			claims{"email": "a@example.com", "https://example.com/org": claims{"id": "globex"}, "resource_access": claims{"light.workflow": claims{"roles": []string{"admin"}}}},
			identity.Principal{Tenant: "globex", User: "a@example.com", Roles: []string{"admin"}}},
		{Issuer{TenantClaim: "org"}, claims{"sub": "ann"}, identity.Principal{}},
		{Issuer{TenantClaim: "org"}, claims{"sub": "ann", "org": []string{"a", "b"}}, identity.Principal{}},
		{Issuer{Tenant: "acme", UserClaim: "email"}, claims{"email": "a@example.com", "email_verified": false}, identity.Principal{}},
	} {
		a, _ := trust(t, provider, test.settings)
		got, err := a.Token(t.Context(), provider.Sign(test.claims))
		if !reflect.DeepEqual(got, test.want) || problem.HasStatus(err, 401) != (test.want.User == "") {
			t.Errorf("%v: got %+v, %v", test.claims, got, err)
		}
	}
}

func TestKeysRotate(t *testing.T) {
	t.Parallel()
	provider, other := oidctest.New(t), oidctest.New(t)
	a, pass := trust(t, provider, Issuer{Tenant: "acme"})
	old := provider.Sign(claims{"sub": "ann"})
	want(t, a, "the first key", old, 200)
	provider.Rotate()
	current := provider.Sign(claims{"sub": "ann"})
	want(t, a, "the second key", current, 200)
	want(t, a, "the first key, still published", old, 200)
	if n := provider.KeyFetches.Load(); n != 2 {
		t.Errorf("two keys took %d fetches", n)
	}

	unknown := other.Sign(claims{"sub": "ann", "iss": provider.URL})
	for range 100 {
		want(t, a, "an unknown key", unknown, 401)
	}
	if n := provider.KeyFetches.Load(); n != fetchBurst {
		t.Errorf("unknown keys brought the fetches to %d", n)
	}

	provider.Withdraw()
	pass(keysFresh + time.Second)
	want(t, a, "a withdrawn key", old, 401)
	want(t, a, "the key that is left", current, 200)
}

func TestAnIssuerThatIsDown(t *testing.T) {
	t.Parallel()
	provider := oidctest.New(t)
	provider.Down.Store(true)
	a, pass := trust(t, provider, Issuer{Tenant: "acme"})
	token := provider.Sign(claims{"sub": "ann"})
	for range 2 * fetchBurst {
		want(t, a, "down from the start", token, 503)
	}
	provider.Down.Store(false)
	pass(fetchEvery)
	want(t, a, "up", token, 200)

	provider.Down.Store(true)
	pass(time.Hour)
	want(t, a, "down, with keys in hand", token, 200)
	pass(keysStale)
	want(t, a, "down for too long", token, 503)
}

func TestSettingsThatWouldLetTooMuchIn(t *testing.T) {
	t.Parallel()
	const url = "https://id.example.com"
	for _, settings := range []Issuer{
		{URL: "http://id.example.com", Audience: "a", Tenant: "t"},
		{URL: url, Tenant: "t"},
		{URL: url, Audience: "a"},
		{URL: url, Audience: "a", Tenant: "t", TenantClaim: "org"},
		{URL: url, Audience: "a", Tenant: "t", Algorithms: []string{"HS256"}},
	} {
		if _, err := New(nil, []Issuer{settings}, nil); err == nil {
			t.Errorf("%+v was taken", settings)
		}
	}
}
