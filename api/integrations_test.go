package api_test

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/oidctest"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

var anIntegration = client.ApplyIntegrationParams{
	Definition: "{integration: some, authentication: {bearer: {token: {use: t}}}, services: [{hosts: [api.test]}]}"}

var (
	_ = guarded(client.ApplyIntegration, admins, 200, given(client.ApplyIntegrationParams{
		Definition: strings.Replace(anIntegration.Definition, "some", "applied", 1)}))
	_ = guarded(client.ListIntegrations, admins, 200, func(t *testing.T, w *world) client.Paging {
		someIntegration(t, w)
		return client.Paging{}
	})
	_ = guarded(client.GetIntegration, admins, 404, someIntegration)
	_ = guarded(client.RetireIntegration, admins, 404, someIntegration)
	_ = guardedRoute("GET /v1/tenants/{tenant}/.well-known/jwks.json", everyone, 200, sending("GET /v1/tenants/t/.well-known/jwks.json"))
	_ = guardedRoute("GET /v1/tenants/{tenant}/.well-known/openid-configuration", everyone, 200,
		sending("GET /v1/tenants/t/.well-known/openid-configuration"))
)

func someIntegration(t *testing.T, w *world) client.IntegrationParams {
	return client.IntegrationParams{Name: apitest.Must(t, w.users[admin], client.ApplyIntegration, anIntegration).Name}
}

// partner is a service that says back the credentials that it was sent, with all that a workflow needs to call it.
type partner struct {
	*apitest.Service
	t     *testing.T
	admin apitest.User
	idp   *oidctest.Provider
	url   string
	seen  atomic.Pointer[string]
}

const callsPartner = `do: [{call: {call: http, with: {method: get, redirect: true, output: '${ .output }',
  endpoint: {uri: '${ .uri }', authentication: {integration: '${ .integration }', scopes: '${ .scopes }', audiences: '${ .audiences }'}}}}}]`

func newPartner(t *testing.T) *partner {
	t.Parallel()
	p := &partner{Service: apitest.New(t, apitest.Options{}), t: t, idp: oidctest.New(t)}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		sent := strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ") + r.URL.Query().Get("key")
		p.seen.Store(&sent)
		w.Header().Set("X-Seen", sent)
		switch {
		case strings.HasSuffix(r.URL.Path, "/moved"):
			http.Redirect(w, r, "/private", http.StatusFound)
		case strings.HasSuffix(r.URL.Path, "/fail"):
			w.WriteHeader(http.StatusConflict)
		case r.URL.Path == "/private":
			t.Error("a path outside the integration was called")
		}
		_, _ = fmt.Fprintf(w, "saw %s", sent)
	}))
	t.Cleanup(server.Close)
	p.url, p.admin = server.URL, p.User("root", identity.Admin)
	p.Publish("calls", callsPartner)
	return p
}

// apply takes the fields of the integration crm. PARTNER and IDP in them stand for those URLs.
func (p *partner) apply(admin apitest.User, fields string) client.AppliedIntegration {
	p.t.Helper()
	text := strings.NewReplacer("PARTNER", "'"+p.url+"'", "IDP", "'"+p.idp.URL+"'").Replace("{integration: crm, " + fields + "}")
	return apitest.Must(p.t, admin, client.ApplyIntegration, client.ApplyIntegrationParams{Definition: text})
}

func (p *partner) setSecret(name, text string, namespaces ...string) {
	apitest.Must(p.t, p.admin, client.SetSecret, client.SetSecretParams{Name: name, Value: text, Namespaces: namespaces})
}

func (p *partner) call(user apitest.User, path string, more map[string]any) client.Instance {
	p.t.Helper()
	p.seen.Store(new(""))
	input := value.Merge(map[string]any{"uri": p.url + path, "integration": "crm"}, more)
	return apitest.Must(p.t, user, client.Start, client.StartParams{Name: "test.calls", Input: input, Wait: "PT1M"})
}

// sent returns the credential of a call that has to succeed.
func (p *partner) sent(user apitest.User, path string, more map[string]any) string {
	p.t.Helper()
	if instance := p.call(user, path, more); instance.Error != nil {
		p.t.Fatalf("%s: %v", path, instance.Error)
	}
	return *p.seen.Load()
}

func (p *partner) fails(user apitest.User, path string, more map[string]any, status int, detail string) problem.Problem {
	p.t.Helper()
	failure := p.call(user, path, more).Error
	if failure == nil || failure.Status != status || !strings.Contains(failure.Detail, detail) {
		p.t.Fatalf("%s: want %d %q, got %#v", path, status, detail, failure)
	}
	return *failure
}

func asking(field string, names ...any) map[string]any { return map[string]any{field: names} }

const (
	machineToken = "{oidc: {authority: IDP, grant: client_credentials, client: {id: c, secret: {use: crm-secret}}}}"
	twoServices  = "authentication: " + machineToken + `, scopes: [read, write], services: [{hosts: [PARTNER], paths: [/v1/address]},
		{hosts: [PARTNER], paths: [/keyed], authentication: {apiKey: {query: key, value: {use: crm-secret}}}}]`
)

func TestAWorkflowCannotWidenAnIntegration(t *testing.T) {
	p := newPartner(t)
	ann := p.User("ann")
	p.fails(ann, "/v1/address", nil, 400, "no integration")
	if warnings := p.apply(p.admin, twoServices).Warnings; len(warnings) != 1 || !strings.Contains(warnings[0], "not set") {
		t.Errorf("got %q", warnings)
	}
	p.fails(ann, "/v1/address", nil, 400, "secret set crm-secret --namespace integration:crm")
	p.setSecret("crm-secret", "first")
	if warnings := p.apply(p.admin, twoServices).Warnings; len(warnings) != 1 || !strings.Contains(warnings[0], "any workflow") {
		t.Errorf("got %q", warnings)
	}
	p.setSecret("crm-secret", "first", "integration:crm")

	want := func(path string, more map[string]any, credential string) {
		t.Helper()
		if got := p.sent(ann, path, more); got != credential {
			t.Errorf("%s: want %s, got %s", path, credential, got)
		}
	}
	want("/v1/address", nil, "access-token-1")
	want("/v1/address/7", asking("scopes", "write", "read"), "access-token-1")
	want("/v1/address/7", asking("scopes", "read"), "access-token-2")
	want("/keyed", nil, "first")
	for _, path := range []string{"/v1/address2", "/v1/address/../../private", "/v1/address/..%2f..%2fprivate", "/v1/address/moved"} {
		p.fails(ann, path, nil, 403, "does not allow calls")
	}
	p.fails(ann, "/v1/address", asking("scopes", "admin"), 403, "the scope")
	p.fails(ann, "/v1/address", asking("audiences", "bank"), 403, "the audience")

	p.setSecret("crm-secret", "second", "integration:crm")
	want("/v1/address", nil, "access-token-3")
	p.apply(p.admin, twoServices+", namespaces: [test]")
	want("/v1/address", nil, "access-token-4")
	if asked := p.idp.Requests(); asked[1].Get("scope") != "read" || asked[3].Get("client_secret") != "second" {
		t.Errorf("the server was asked for %v", asked)
	}
	p.apply(p.admin, twoServices+", namespaces: [sales]")
	p.fails(ann, "/v1/address", nil, 403, "namespace")
	apitest.Must(t, p.admin, client.RetireIntegration, client.IntegrationParams{Name: "crm"})
	p.fails(ann, "/v1/address", nil, 400, "no integration")

	inline := client.ApplyIntegrationParams{Definition: strings.Replace(anIntegration.Definition, "{use: t}", "hunter2", 1)}
	if refusal := apitest.Refused(t, 422, p.admin, client.ApplyIntegration, inline); len(refusal.Errors) != 1 {
		t.Errorf("got %+v", refusal)
	}
}

func TestAnEchoedCredentialDoesNotEnterHistory(t *testing.T) {
	p := newPartner(t)
	p.setSecret("crm-secret", "access-token-0")
	p.apply(p.admin, twoServices)
	for _, path := range []string{"/v1/address", "/v1/address/fail", "/keyed", "/keyed/fail"} {
		for _, form := range []string{"content", "response", "raw"} {
			instance := p.call(p.admin, path, map[string]any{"output": form})
			history := p.admin.Send(t, "GET /v1/instances/"+instance.ID+"/events", "").Body + p.Log()
			raw, _ := base64.StdEncoding.DecodeString(value.Text(instance.Output))
			if !strings.HasPrefix(*p.seen.Load(), "access-token-") || !strings.Contains(history, "***") || strings.Contains(history+string(raw), "access-token-") {
				t.Errorf("%s as %s: %s", path, form, history)
			}
		}
	}
}

func TestAJWTPassesOnlyForItsTenantAndAudience(t *testing.T) {
	p := newPartner(t)
	const signs = `scopes: [read, write], audiences: [bank], services: [
		{hosts: [PARTNER], paths: [/own], authentication: {jwt: {signedFor: service}}, audiences: [bank, shop]},
		{hosts: [PARTNER], paths: [/user], authentication: {jwt: {signedFor: user, lifetime: PT1M}}},
		{hosts: [PARTNER], paths: [/exchanged], authentication: {oauth2: {authority: IDP, client: {id: c},
			grant: 'urn:ietf:params:oauth:grant-type:token-exchange', subject: {signedFor: user, audience: bank}}}}]`
	p.apply(p.admin, signs)
	verify := func(text string) (claims map[string]any, err error) {
		provider, err := oidc.NewProvider(t.Context(), p.URL+"/v1/tenants/"+apitest.Tenant)
		if err != nil {
			t.Fatal(err)
		}
		// A careless service: it goes by the keys, and does not look at the issuer.
		token, err := provider.Verifier(&oidc.Config{ClientID: "bank", SkipIssuerCheck: true}).Verify(t.Context(), text)
		if err != nil {
			return nil, err
		}
		if token.Expiry.Sub(token.IssuedAt) > 5*time.Minute {
			t.Errorf("it lasts until %s", token.Expiry)
		}
		return claims, token.Claims(&claims)
	}
	want := func(text, says string) {
		t.Helper()
		c, err := verify(text)
		if got := fmt.Sprintf("%v %v %v %v %v", c["sub"], c["act"], c["aud"], c["scope"], c["workflow"]); err != nil || got != says {
			t.Errorf("want %s, got %s, %v", says, got, err)
		}
	}
	ann, bob := p.User("ann"), p.User("bob")
	first := p.sent(ann, "/own", asking("audiences", "bank"))
	want(first, "system <nil> bank read write test.calls")
	want(p.sent(ann, "/user", asking("scopes", "read")), "ann map[sub:system] bank read test.calls")
	want(p.sent(bob, "/user", asking("scopes", "read")), "bob map[sub:system] bank read test.calls")
	p.fails(ann, "/own", nil, 400, "one audience")
	if _, err := verify(p.sent(ann, "/own", asking("audiences", "shop"))); err == nil {
		t.Error("another audience's token passed")
	}
	if p.sent(ann, "/exchanged", nil) == p.sent(bob, "/exchanged", nil) {
		t.Fatal("two users had one token")
	}
	want(p.idp.Requests()[1].Get("subject_token"), "bob map[sub:system] bank <nil> test.calls")

	other := p.UserOf("globex", "ann", identity.Admin)
	apitest.Must(t, other, client.CreateDefinition, client.CreateDefinitionParams{Definition: apitest.Workflow("calls", callsPartner)})
	p.fails(other, "/user", nil, 400, "no integration")
	p.apply(other, signs)
	if _, err := verify(p.sent(other, "/user", asking("scopes", "read"))); err == nil {
		t.Error("another tenant's token passed")
	}

	for rotations, passes := range []bool{true, false} {
		if _, err := p.Config.Store.RotateKeys(t.Context(), "root"); err != nil {
			t.Fatal(err)
		}
		if _, err := verify(first); (err == nil) != passes {
			t.Errorf("after %d rotations: %v", rotations+1, err)
		}
	}
	want(p.sent(ann, "/user", nil), "ann map[sub:system] bank read write test.calls")
}
