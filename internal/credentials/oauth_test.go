package credentials

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/light-workflow/light-workflow/internal/credentials/oauth"
	"github.com/light-workflow/light-workflow/internal/oidctest"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	client  = `"client": {"id": "c", "secret": "hunter2"}`
	machine = `"grant": "client_credentials", ` + client
)

func oauth2(fields string) string {
	return `{"oauth2": {"authority": "https://idp.test", ` + fields + `}}`
}

func TestTokenRequests(t *testing.T) {
	t.Parallel()
	idp := oidctest.New(t)
	idp.SetRefreshToken("r")
	n := newNode(t, map[string]string{"api.test": serve(t, echo), "idp.test": idp.URL})
	const known = "client_id=c&client_secret=hunter2&grant_type="
	for policy, want := range map[string]string{
		oauth2(machine + `, "scopes": ["b", "a"], "audiences": ["y", "x"]`):                                 "audience=x&audience=y&" + known + "client_credentials&scope=a b",
		oauth2(machine + `, "request": {"encoding": "application/json"}`):                                   "json.client_id=c&json.client_secret=hunter2&json.grant_type=client_credentials",
		oauth2(client + `, "grant": "password", "username": "u", "password": "p"`):                          known + "password&password=p&username=u",
		oauth2(client + `, "grant": "refresh_token", "refreshToken": "r"`):                                  known + "refresh_token&refresh_token=r",
		oauth2(client + `, "grant": "` + oauth.TokenExchange + `", "subject": {"token": "s", "type": "t"}`): known + oauth.TokenExchange + "&subject_token=s&subject_token_type=t",
		`{"oidc": {"authority": "https://idp.test/.well-known/openid-configuration", ` + machine + `}}`:     known + "client_credentials",
		oauth2(`"grant": "client_credentials", "client": {"id": "c", "authentication": "private_key_jwt", "assertion": "a"}`): "client_assertion=a&" +
			"client_assertion_type=urn:ietf:params:oauth:client-assertion-type:jwt-bearer&client_id=c&grant_type=client_credentials",
	} {
		before := len(idp.Requests())
		for range 2 {
			n.want(get, policy, fmt.Sprintf("Bearer access-token-%d|||", before+1))
		}
		if got, _ := url.QueryUnescape(idp.Requests()[before].Encode()); got != want {
			t.Errorf("want %s, got %s", want, got)
		}
	}
	n.header = http.Header{"Authorization": {"own"}}
	n.want(get, oauth2(machine), "own|Bearer access-token-8||")
}

func TestFaultsAreToldApart(t *testing.T) {
	t.Parallel()
	idp := oidctest.New(t)
	unreached := serve(t, func(http.ResponseWriter, *http.Request) { t.Error("a call was made that should not have been") })
	services := map[string]string{"api.test": serve(t, func(http.ResponseWriter, *http.Request) { t.Error("a call went without its token") }), "idp.test": idp.URL}
	const refusal, fault = "token-refused", "authorization-server"
	for _, c := range []struct {
		answer       int
		body         string
		status       int
		kind, detail string
	}{
		{401, `{"error": "invalid_client", "error_description": "hunter2 is wrong"}`, 401, refusal, "invalid_client (*** is wrong)"},
		{200, `{"error": "invalid_scope"}`, 401, refusal, "invalid_scope"},
		{404, `hunter2`, 401, refusal, "404"},
		{500, `{"error": "hunter2"}`, 503, fault, "500"},
		{429, ``, 503, fault, "429"},
		{200, `<html>hunter2`, 502, fault, "no access_token"},
		{200, `{"access_token": "hunter2\n", "expires_in": 60}`, 502, fault, "no access_token"},
		{200, `{"access_token": "hunter2"}`, 502, fault, "neither expires_in"},
		{200, `{"access_token": "` + idp.Sign(map[string]any{"exp": time.Now().Unix() - 1}) + `", "expires_in": 60}`, 502, fault, "already expired"},
	} {
		idp.Answer(c.answer, c.body)
		p := newNode(t, services).refused(get, oauth2(machine), c.status, c.detail)
		if text := string(value.Encode(value.From(p))); value.At(p.Data, "kind") != c.kind || strings.Contains(text, "hunter2") {
			t.Errorf("%s gave %s", c.body, text)
		}
	}

	n := newNode(t, services)
	idp.Answer(200, `{"access_token": "`+idp.Sign(nil)+`"}`)
	n.refused(get, oauth2(machine+`, "issuers": ["https://other.test"]`), 401, "not one of issuers")
	idp.Fault.Store(new(http.HandlerFunc(http.RedirectHandler("https://api.test", http.StatusTemporaryRedirect).ServeHTTP)))
	n.refused(get, oauth2(machine), 401, "307")
	if p := n.refused(get, `{"oauth2": {"use": "absent"}}`, 400, "not set"); p.Type != problem.Configuration.Type() || value.At(p.Data, "kind") != "missing-secret" {
		t.Errorf("got %#v", p)
	}
	for _, scheme := range []string{"oauth2", "oidc"} {
		n.refused(get, fmt.Sprintf(`{%q: {"authority": %q, %s}}`, scheme, unreached, machine), 403, "egress policy")
	}
	idp.Down.Store(true)
	n.refused(get, `{"oidc": {"authority": "https://idp.test", `+machine+`}}`, 503, "authorization server failed")
}

func TestExpiryComesFromTheJWTOrThePolicy(t *testing.T) {
	t.Parallel()
	idp := oidctest.New(t)
	n := newNode(t, map[string]string{"api.test": serve(t, echo), "idp.test": idp.URL})
	for text, fields := range map[string]string{idp.Sign(nil): `, "issuers": ["` + idp.URL + `"]`, "opaque": `, "lifetime": "PT1H"`} {
		idp.Answer(200, `{"access_token": "`+text+`"}`)
		n.want(get, oauth2(machine+fields), "Bearer "+text+"|||")
	}
}

func TestA401ReplaysOnlyWhatIsSafeOrAllowed(t *testing.T) {
	t.Parallel()
	idp := oidctest.New(t)
	idp.SetRefreshToken("r")
	var refusals, calls atomic.Int64
	n := newNode(t, map[string]string{"idp.test": idp.URL, "other.test": serve(t, echo), "api.test": serve(t, func(w http.ResponseWriter, r *http.Request) {
		calls.Add(1)
		if r.URL.Path == "/away" {
			http.Redirect(w, r, "https://other.test", http.StatusFound)
		} else if refusals.Add(-1) >= 0 {
			w.WriteHeader(http.StatusUnauthorized)
		}
		body, _ := io.ReadAll(r.Body)
		_, _ = fmt.Fprint(w, r.Header.Get("Authorization"), r.Header.Get("X-Scope-Token"), " ", string(body))
	})})
	// Each new token also shows that the rotated refresh token was kept.
	policy := oauth2(client + `, "grant": "refresh_token", "refreshToken": "r"`)
	refusals.Store(1)
	n.want(get, policy, "Bearer access-token-2 body")
	for _, method := range []string{"POST", "PUT", "PATCH", "DELETE"} {
		refusals.Store(1)
		n.refused(method+" https://api.test", policy, 401, "answered 401")
	}
	refusals.Store(100)
	n.refused(get, policy, 401, "answered 401")
	if calls.Load() != 2+4+2 {
		t.Errorf("%d calls were made", calls.Load())
	}
	refusals.Store(1)
	n.want("POST https://api.test", `{"replay": true, `+oauth2(machine)[1:], "Bearer access-token-9 body")
	n.want("GET https://api.test/away", oauth2(machine), "|||")
}

func TestEveryClientAuthenticationAtACertifiedProvider(t *testing.T) {
	t.Parallel()
	const secret = "with: spaces, + and % 0123456789 0123456789"
	key, keyText := newKey(t)
	methods := []string{"client_secret_post", "client_secret_basic", "client_secret_jwt", "private_key_jwt"}
	var clients []map[string]any
	for _, method := range methods {
		clients = append(clients, map[string]any{
			"client_id": method, "client_secret": secret, "token_endpoint_auth_method": method, "grant_types": []string{"client_credentials"},
			"response_types": []string{}, "jwks": jose.JSONWebKeySet{Keys: []jose.JSONWebKey{{Key: &key.PublicKey, KeyID: "k"}}},
		})
	}
	issuer := oidctest.Certified(t, clients...)
	n := newNode(t, map[string]string{"idp.test": issuer, "api.test": serve(t, func(w http.ResponseWriter, r *http.Request) {
		response, err := http.PostForm(issuer+"/token/introspection", url.Values{
			"client_id": {methods[0]}, "client_secret": {secret}, "token": {strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")}})
		if err != nil {
			t.Error(err)
			return
		}
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body)
		found, _ := value.Decode(body)
		_, _ = fmt.Fprintln(w, value.At(found, "active"), value.At(found, "client_id"), value.At(found, "scope"))
	})})
	policy := func(method, secret string) string {
		return fmt.Sprintf(`{"oidc": {"authority": %q, "grant": "client_credentials", "scopes": ["read"], "issuers": [%[1]q],
			"client": {"id": %q, "authentication": %[2]q, "secret": %q, "key": %q, "keyId": "k"}}}`, issuer, method, secret, keyText)
	}
	for _, method := range methods {
		n.want(get, policy(method, secret), "true "+method+" read\n")
	}
	n.refused(get, policy(methods[0], "wrong"), 401, "invalid_client")
}
