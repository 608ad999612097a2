package api_test

import (
	"strings"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/api"
	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/oidctest"
)

var (
	_ = guarded(client.CreateToken, admins, 200, given(client.CreateTokenParams{User: "new"}))
	_ = guarded(client.ListTokens, admins, 200, given(client.Paging{}))
	_ = guarded(client.RevokeToken, admins, 404, func(_ *testing.T, w *world) client.RevokeTokenParams {
		return client.RevokeTokenParams{TokenID: w.User(ours + "leaver").TokenID}
	})
	_ = guarded(client.WhoAmI, members, 200, given(client.None{}))
	_ = guarded(client.ListAudit, admins, 200, given(client.ListAuditParams{}))
)

func TestATokensLife(t *testing.T) {
	t.Parallel()
	s := apitest.New(t, apitest.Options{})
	ann := s.User("ann", identity.Admin)
	made := apitest.Must(t, ann, client.CreateToken, client.CreateTokenParams{User: "bob", Roles: []string{"approver"}})
	if life := made.ExpiresAt.Sub(made.CreatedAt).Round(time.Hour); life != 90*24*time.Hour {
		t.Errorf("it lives %s", life)
	}
	bob := s.Bearer(made.Token)
	if who := apitest.Must(t, bob, client.WhoAmI, client.None{}); who.Tenant != apitest.Tenant || who.User != "bob" || !who.Has("approver") {
		t.Errorf("it is %+v's", who)
	}
	apitest.Must(t, ann, client.RevokeToken, client.RevokeTokenParams{TokenID: made.ID})
	refused := bob.Send(t, "GET /v1/whoami", "")
	if wantProblem(t, refused, 401); refused.Header.Get("WWW-Authenticate") != "Bearer" {
		t.Errorf("the refusal's headers are %v", refused.Header)
	}
	if listed := ann.Send(t, "GET /v1/tokens", "").Body; strings.Contains(listed, made.Token) || !strings.Contains(listed, "revokedAt") {
		t.Errorf("listed %s", listed)
	}
	entries := apitest.Must(t, ann, client.ListAudit, client.ListAuditParams{Action: "token", Actor: "ann", Since: made.CreatedAt}).Items
	if len(entries) != 2 || entries[0].Action != "token.revoked" || entries[1].Subject != made.ID {
		t.Errorf("the audit log has %+v", entries)
	}

	for _, params := range []client.CreateTokenParams{
		{User: identity.Engine}, {User: "bob", ExpiresIn: "PT0S"}, {User: "bob", ExpiresIn: "a week"},
		{User: "bob", Roles: []string{identity.Runner, identity.Admin}},
	} {
		apitest.Refused(t, 422, ann, client.CreateToken, params)
	}
	expired, _, err := s.Config.Store.CreateToken(t.Context(), ann.Principal, "bob", nil, time.Now().Add(-time.Second))
	if err != nil {
		t.Fatal(err)
	}
	for _, token := range []string{expired, made.Token + "x", "nonsense", "a.b.c", strings.Repeat("x", 40_000)} {
		apitest.Refused(t, 401, s.Bearer(token), client.WhoAmI, client.None{})
	}
}

func TestAJWTIsAsGoodAsAToken(t *testing.T) {
	t.Parallel()
	provider := oidctest.New(t)
	s := apitest.New(t, apitest.Options{API: func(c *api.Config) {
		c.Issuers = []api.Issuer{{URL: provider.URL, Audience: oidctest.Audience, Tenant: apitest.Tenant}}
	}})
	ann := s.Bearer(provider.Sign(map[string]any{"sub": "ann", "roles": []string{identity.Author}}))
	name := apitest.Must(t, ann, client.CreateDefinition, client.CreateDefinitionParams{Definition: apitest.Workflow("echoes", echoes)}).Name
	id := apitest.Must(t, ann, client.Start, client.StartParams{Name: name}).ID
	apitest.Must(t, s.User("ann"), client.GetInstance, client.GetInstanceParams{InstanceID: id})
	apitest.Refused(t, 403, ann, client.ListTokens, client.Paging{})
}
