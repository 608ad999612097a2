package api_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/api"
	"github.com/light-workflow/light-workflow/api/internal/session"
	"github.com/light-workflow/light-workflow/internal/oidctest"
)

func siteWith(t *testing.T, kind string) (site, *oidctest.Provider) {
	idp := oidctest.New(t)
	return newSite(t, func(string) map[string]api.SignInProvider {
		return map[string]api.SignInProvider{kind: {
			Issuer: idp.URL, ClientID: oidctest.Audience, ClientSecret: "the-secret", Tenant: "acme",
			Groups: map[string][]string{"claims": {"approver"}, "platform": {"author"}, "example.com": {"staff"}},
		}}
	}), idp
}

func TestOIDCGivesOnlyWhatIsMapped(t *testing.T) {
	s, idp := siteWith(t, "oidc")
	for _, c := range []struct {
		claims map[string]any
		want   string
	}{
		{map[string]any{"roles": []string{"claims", "admin"}, "tenant": "globex"}, "/inbox acme ann approver"},
		{map[string]any{"roles": "admin"}, "403"},
		{map[string]any{"roles": "claims", "nonce": "another"}, "401 ERR10000"},
		{map[string]any{"roles": "claims", "nonce": nil}, "401 ERR10000"},
		{map[string]any{"roles": "claims", "aud": "another"}, "401 ERR10000"},
		{map[string]any{"roles": "claims", "azp": "another"}, "401 ERR10000"},
		{map[string]any{"roles": "claims", "iss": s.URL}, "401 ERR10000"},
		{map[string]any{"roles": "claims", "exp": 1}, "401 ERR10000"},
		{map[string]any{"roles": "claims", "sub": "system"}, "401 ERR10000"},
	} {
		idp.SignIn(c.claims)
		surf(t, s.front).want(c.want, "GET /sign-in/oidc?next=/inbox", "")
	}
	idp.SignIn(map[string]any{"roles": "claims"})
	surf(t, s.front).want("/ acme ann approver", "GET /sign-in/oidc?next=//localhost", "")
	idp.Answer(http.StatusBadGateway, "the-secret")
	if surf(t, s.front).want("503", "GET /sign-in/oidc", ""); strings.Contains(s.Log(), "the-secret") {
		t.Error("the provider's answer is in the log")
	}
}

func TestACodeWorksOnceAndOnlyInTheBrowserThatAskedForIt(t *testing.T) {
	s, idp := siteWith(t, "oidc")
	idp.SignIn(map[string]any{"roles": "claims"})
	b, back := surf(t, s.front), ""
	b.CheckRedirect = func(r *http.Request, _ []*http.Request) error {
		if r.URL.Path == "/authorization" {
			back = "GET " + r.URL.RequestURI()
			return http.ErrUseLastResponse
		}
		return nil
	}
	b.want("302", "GET /sign-in/oidc", "")
	b.want("400 ERR10035", "GET /authorization?error=access_denied", "")
	b.want("403 ERR10039", strings.Replace(back, "iss=", "iss=another", 1), "")
	b.want("302", "GET /sign-in/oidc", "")
	surf(t, s.front).want("403 ERR10039", back, "")
	b.want("/ acme ann approver", back, "")
	b.want("403 ERR10039", back, "")
}

func TestRenewalIsMadeOnceAcrossNodes(t *testing.T) {
	s, idp := siteWith(t, "oidc")
	lapsed := func() surfer {
		b := surf(t, s.front)
		b.CheckRedirect = func(r *http.Request, _ []*http.Request) error {
			if r.URL.Path == "/" {
				return http.ErrUseLastResponse
			}
			return nil
		}
		idp.SignIn(map[string]any{"roles": "claims"})
		idp.ExpiresIn.Store(1)
		b.want("303", "GET /sign-in/oidc", "")
		idp.ExpiresIn.Store(3600)
		time.Sleep(time.Second)
		return b
	}
	b := lapsed()
	idp.SignIn(map[string]any{"roles": "platform"})
	var all sync.WaitGroup
	for range 12 {
		all.Go(func() { b.want("/ acme ann author", "GET /", "") })
	}
	if all.Wait(); len(idp.Requests()) != 2 {
		t.Errorf("the provider had %d requests, want one for the code and one to renew", len(idp.Requests()))
	}

	b = lapsed()
	idp.SetRefreshToken("")
	b.want("401 ERR10040", "GET /", "")

	b = lapsed()
	idp.Down.Store(true)
	b.want("503 ERR10037", "GET /", "")
	b.want("401", "POST /logout", "csrf="+b.cookie("csrf"))
}

func TestGoogleGoesByVerifiedEmailAndDomain(t *testing.T) {
	s, idp := siteWith(t, "google")
	for want, claims := range map[string]map[string]any{
		"/ acme ann@example.com staff": {"email": "ann@example.com", "email_verified": true, "hd": "example.com"},
		"401 ERR10000":                 {"email": "ann@example.com", "email_verified": false, "hd": "example.com"},
		"403":                          {"email": "ann@example.com", "email_verified": true},
	} {
		idp.SignIn(claims)
		surf(t, s.front).want(want, "GET /sign-in/google", "")
	}
}

func TestGitHubAndFacebookGoByTheAccountsNumber(t *testing.T) {
	idp, accounts := oidctest.New(t), make(chan string, 1)
	users := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if account := <-accounts; strings.HasPrefix(r.Header.Get("Authorization"), "Bearer access-token-") {
			_, _ = fmt.Fprint(w, account)
		}
	}))
	t.Cleanup(users.Close)
	s := newSite(t, func(string) map[string]api.SignInProvider {
		settings := api.SignInProvider{
			ClientID: "id", ClientSecret: "secret", Tenant: "acme",
			AuthorizationURL: idp.URL + "/oauth2/authorize", TokenURL: idp.URL + "/oauth2/token", UserURL: users.URL,
			Users: map[string]api.SignInUser{"7": {Name: "ada", Roles: []string{"admin"}}, "10159999999999999": {}},
		}
		return map[string]api.SignInProvider{"github": settings, "facebook": settings}
	})
	for _, c := range [][3]string{
		{"github", `{"id": 7}`, "/ acme ada admin"},
		{"github", `{"id": 8, "login": "7"}`, "403"},
		{"github", `{"message": "Bad credentials"}`, "503"},
		{"facebook", `{"id": "10159999999999999"}`, "/ acme facebook:10159999999999999"},
	} {
		accounts <- c[1]
		surf(t, s.front).want(c[2], "GET /sign-in/"+c[0], "")
	}
}

func TestTheMSALExchange(t *testing.T) {
	s, idp := siteWith(t, "msal")
	b, good := surf(t, s.front), map[string]any{"oid": "ann", "roles": []string{"claims"}}
	b.want("401 ERR11000", "POST /auth/ms/exchange", "")
	for _, c := range [][2]string{
		{"nonsense", "401 ERR10000"},
		{oidctest.New(t).Sign(map[string]any{"oid": "ann", "roles": "claims", "iss": idp.URL}), "401 ERR10000"},
		{idp.Sign(map[string]any{"oid": "ann", "roles": "claims", "iss": s.URL}), "401 ERR10000"},
		{idp.Sign(map[string]any{"oid": "ann", "roles": "claims", "aud": "another"}), "401 ERR10000"},
		{idp.Sign(map[string]any{"oid": "ann", "roles": "admin"}), "403 ERR11001"},
		{idp.Sign(good), `{"scopes":["approver"]}`},
	} {
		b.want(c[1], "POST /auth/ms/exchange", "", "Authorization", "Bearer "+c[0])
	}
	b.want("/ acme ann approver", "GET /", "")
	surf(t, s.front).want("401 ERR10000", "POST /sign-in/token", "token="+idp.Sign(good))
	b.want("", "GET /auth/ms/logout", "", session.CSRFHeader, b.cookie("csrf"))
	b.want("401", "GET /", "")
}

func TestSignInWithACertifiedProvider(t *testing.T) {
	s := newSite(t, func(publicURL string) map[string]api.SignInProvider {
		issuer := oidctest.Certified(t, map[string]any{"client_id": "console", "client_secret": "s e+cret", "redirect_uris": []string{publicURL + "/authorization"}})
		return map[string]api.SignInProvider{"oidc": {
			Issuer: issuer, ClientID: "console", ClientSecret: "s e+cret", Scopes: []string{"read"}, Tenant: "acme", AllowEveryone: true,
		}}
	})
	surf(t, s.front).want("/ acme ann", "GET /sign-in/oidc", "")
}

func TestUnsafeProvidersAreRefusedAtStart(t *testing.T) {
	t.Parallel()
	users := map[string]api.SignInUser{"1": {}}
	for want, providers := range map[string]map[string]api.SignInProvider{
		"is not one of":   {"gitlab": {}},
		"and a tenant":    {"oidc": {ClientID: "c"}},
		"nobody could":    {"oidc": {ClientID: "c", Tenant: "t"}},
		"needs an issuer": {"msal": {ClientID: "c", Tenant: "t", Users: users}},
		"anyone who":      {"google": {ClientID: "c", ClientSecret: "s", Tenant: "t", AllowEveryone: true}},
		"must be https":   {"github": {ClientID: "c", ClientSecret: "s", Tenant: "t", Users: users, TokenURL: "http://example.com"}},
	} {
		_, err := session.New(session.Config{Settings: api.SignIn{PublicURL: "https://example.com", Providers: providers}})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
