package api_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/credentials"
	"github.com/light-workflow/light-workflow/internal/egress"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/oidctest"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

var (
	_ = guarded(client.BeginConsent, members, 404, someConsent)
	_ = guarded(client.ListGrants, members, 200, func(t *testing.T, w *world) client.ListGrantsParams {
		someGrants(t, w)
		return client.ListGrantsParams{}
	})
	_ = guarded(client.RevokeGrant, members, 404, someGrants)
	_ = guardedRoute("GET /v1/tenants/{tenant}/integrations/{integration}/callback", everyone, 200, func(t *testing.T, w *world, user apitest.User) outcome {
		return outcome{status: user.Send(t, "GET "+consentAt(t, w.users[starter], someConsent(t, w)).RequestURI(), "").Status}
	})
)

// actsForUsers lacks the authority.
const actsForUsers = `scopes: [openid, offline_access, read, write],
	authentication: {oidc: {grant: authorization_code, client: {id: c, secret: {use: crm-secret}}, userClaim: sub, authority: `

func someConsent(t *testing.T, w *world) client.BeginConsentParams {
	applied := apitest.Must(t, w.users[admin], client.ApplyIntegration, client.ApplyIntegrationParams{Definition: fmt.Sprintf(`{integration: asks,
		services: [{hosts: [api.test]}], authentication: {oauth2: {grant: authorization_code, client: {id: c}, authority: %q}}}`, oidctest.New(t).URL)})
	return client.BeginConsentParams{Integration: applied.Name}
}

func someGrants(t *testing.T, w *world) client.RevokeGrantParams {
	for _, who := range members {
		grant := record.Grant{Tenant: apitest.Tenant, Integration: "granted", User: w.users[who].User}
		if err := w.Config.Store.PutGrant(t.Context(), grant, record.GrantTokens{}); err != nil {
			t.Fatal(err)
		}
	}
	return client.RevokeGrantParams{Integration: "granted"}
}

// consentAt begins a consent, and browses until the server sends the user back to the callback.
func consentAt(t *testing.T, user apitest.User, params client.BeginConsentParams) *url.URL {
	t.Helper()
	jar, _ := cookiejar.New(nil)
	browser := http.Client{Jar: jar, CheckRedirect: func(next *http.Request, _ []*http.Request) error {
		if strings.HasSuffix(next.URL.Path, "/callback") {
			return http.ErrUseLastResponse
		}
		return nil
	}}
	response, err := browser.Get(apitest.Must(t, user, client.BeginConsent, params).URL)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	back, err := response.Location()
	if err != nil {
		t.Fatal(response.Status, err)
	}
	return back
}

// withConsent applies an integration that acts for users, and returns the user who has an account at its server.
func (p *partner) withConsent(authority string) apitest.User {
	p.setSecret("crm-secret", "hunter2", "integration:crm")
	p.apply(p.admin, "services: [{hosts: [PARTNER]}], "+actsForUsers+authority+"}}")
	return p.User(oidctest.Account)
}

func (p *partner) begin(user apitest.User, scopes ...string) *url.URL {
	p.t.Helper()
	return consentAt(p.t, user, client.BeginConsentParams{Integration: "crm", Scopes: scopes})
}

func (p *partner) finish(callback *url.URL, status int) {
	p.t.Helper()
	if reply := p.Bearer("").Send(p.t, "GET "+callback.RequestURI(), ""); reply.Status != status {
		p.t.Fatalf("%s: want %d, got %d %s", callback, status, reply.Status, reply.Body)
	}
}

func (p *partner) needsConsent(user apitest.User, more map[string]any, reason string) {
	p.t.Helper()
	if got := p.fails(user, "/", more, 403, reason); !strings.HasSuffix(got.Type, "/consent-required") || value.At(got.Data, "integration") != "crm" {
		p.t.Errorf("got %#v", got)
	}
}

func TestAGrantFromBeginningToEnd(t *testing.T) {
	p := newPartner(t)
	ann, bob, read := p.withConsent("IDP"), p.User("bob"), asking("scopes", "read")
	p.needsConsent(ann, nil, "has not given it")
	apitest.Refused(t, 403, ann, client.BeginConsent, client.BeginConsentParams{Integration: "crm", Scopes: []string{"admin"}})
	p.finish(p.begin(ann, "read"), 200)
	if got := p.sent(ann, "/", read); got != "access-token-1" {
		t.Errorf("sent %s", got)
	}
	p.needsConsent(ann, nil, "fewer scopes")
	p.needsConsent(bob, read, "has not given it")

	listed := func(user apitest.User, all bool) int {
		return len(apitest.Must(t, user, client.ListGrants, client.ListGrantsParams{All: all}).Items)
	}
	if listed(ann, false) != 1 || listed(bob, false) != 0 || listed(p.admin, true) != 1 {
		t.Error("the grant is listed for the wrong users")
	}
	apitest.Refused(t, 403, bob, client.ListGrants, client.ListGrantsParams{All: true})
	anns := client.RevokeGrantParams{Integration: "crm", User: ann.User}
	apitest.Refused(t, 403, bob, client.RevokeGrant, anns)
	if !apitest.Must(t, p.admin, client.RevokeGrant, anns).ServerTold || p.idp.RefreshToken() != "" {
		t.Error("the server was not told")
	}
	p.needsConsent(ann, read, "has not given it")

	p.finish(p.begin(ann), 200)
	p.idp.SetRefreshToken("")
	p.needsConsent(ann, read, "withdrawn")
	if listed(ann, false) != 0 {
		t.Error("a grant that its server refuses was kept")
	}

	p.finish(p.begin(ann), 200)
	begun, elsewhere := p.begin(ann), oidctest.New(t)
	p.withConsent("'" + elsewhere.URL + "'")
	p.needsConsent(ann, read, "another authorization server")
	p.finish(begun, 409)
	if apitest.Must(t, ann, client.RevokeGrant, anns).ServerTold || len(elsewhere.Requests()) > 0 {
		t.Error("another server was sent the grant")
	}
}

func TestACallbackIsBoundToItsConsent(t *testing.T) {
	p := newPartner(t)
	ann := p.withConsent("IDP")
	changed := func(callback *url.URL, name, text string) *url.URL {
		query := callback.Query()
		query.Set(name, text)
		return &url.URL{Path: callback.Path, RawQuery: query.Encode()}
	}
	older, newer := p.begin(ann), p.begin(ann)
	p.finish(older, 404)
	p.finish(changed(newer, "state", ""), 404)
	for old, other := range map[string]string{"/crm/": "/erp/", "/" + apitest.Tenant + "/": "/globex/"} {
		p.finish(&url.URL{Path: strings.Replace(newer.Path, old, other, 1), RawQuery: newer.RawQuery}, 404)
	}
	p.finish(changed(newer, "code", older.Query().Get("code")), 502) // its verifier was another
	p.finish(newer, 404)
	p.finish(changed(p.begin(ann), "iss", "https://other.test"), 403)
	p.finish(changed(p.begin(ann), "error", "access_denied"), 403)
	p.finish(p.begin(p.User("mallory")), 403) // it is ann who signs in

	expired := record.Consent{Tenant: apitest.Tenant, Integration: "crm", User: ann.User, State: "expired"}
	if _, err := p.Config.Store.PutConsent(t.Context(), expired, 0); err != nil {
		t.Fatal(err)
	}
	p.finish(changed(newer, "state", expired.State), 404)
	if grants := apitest.Must(t, p.admin, client.ListGrants, client.ListGrantsParams{All: true}).Items; len(grants) > 0 {
		t.Errorf("got %+v", grants)
	}
}

// flakyStore fails every other attempt to save a grant.
type flakyStore struct {
	credentials.Store
	saves atomic.Int64
}

func (s *flakyStore) ReleaseGrant(ctx context.Context, grant record.Grant, lease uuid.UUID, tokens record.GrantTokens) error {
	if s.saves.Add(1)%2 == 1 {
		return errors.New("the database is away")
	}
	return s.Store.ReleaseGrant(ctx, grant, lease, tokens)
}

// refreshOnNodes has several nodes at once each need a new token, as who.
func (p *partner) refreshOnNodes(who identity.Principal) {
	var nodes sync.WaitGroup
	for _, scopes := range [][]any{{"read"}, {"write"}, {"read", "write"}} {
		node, err := outbound.New(outbound.Config{
			Egress:      egress.Config{Rules: egress.Rules{Allow: []string{"127.0.0.1"}}},
			Credentials: credentials.WithIntegrations(credentials.Config{Store: &flakyStore{Store: p.Config.Store}}),
		})
		if err != nil {
			p.t.Fatal(err)
		}
		p.t.Cleanup(node.Close)
		nodes.Go(func() {
			caller := outbound.Caller{Principal: who, Authentication: map[string]any{"integration": "crm", "scopes": scopes}}
			if _, err := node.Get(p.t.Context(), caller, p.url); err != nil {
				p.t.Error(err)
			}
		})
	}
	nodes.Wait()
}

func TestAnAdminsRefreshTokenSurvivesRotationOnManyNodes(t *testing.T) {
	p := newPartner(t)
	p.apply(p.admin, `services: [{hosts: [PARTNER]}], scopes: [read, write],
		authentication: {oauth2: {authority: IDP, grant: refresh_token, client: {id: c}, refreshToken: {use: seed}}}`)
	for round, seed := range []string{"first", "second"} {
		p.setSecret("seed", seed)
		p.idp.SetRefreshToken(seed)
		p.refreshOnNodes(p.admin.Principal)
		if asked := p.idp.Requests(); len(asked) != 3*(round+1) {
			t.Errorf("the server was asked for %v", asked)
		}
	}
}

func TestAGrantAtACertifiedProvider(t *testing.T) {
	p := newPartner(t)
	redirectURI := p.URL + "/v1/tenants/acme/integrations/crm/callback"
	issuer := oidctest.Certified(t, map[string]any{
		"client_id": "c", "client_secret": "hunter2", "token_endpoint_auth_method": "client_secret_post",
		"grant_types": []string{"authorization_code", "refresh_token"}, "redirect_uris": []string{redirectURI},
	})
	ann := p.withConsent("'" + issuer + "'")
	p.finish(p.begin(ann), 200)
	p.refreshOnNodes(ann.Principal)
	p.refreshOnNodes(ann.Principal)

	token := p.sent(ann, "/", asking("scopes", "openid"))
	userinfo := func() int {
		response, err := http.PostForm(issuer+"/me", url.Values{"access_token": {token}})
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		return response.StatusCode
	}
	if status := userinfo(); status != 200 {
		t.Errorf("the provider answered its own token with %d", status)
	}
	if !apitest.Must(t, ann, client.RevokeGrant, client.RevokeGrantParams{Integration: "crm"}).ServerTold || userinfo() != 401 {
		t.Error("the provider still honours the grant")
	}
}
