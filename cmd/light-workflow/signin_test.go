package main

import (
	"fmt"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/oidctest"
)

func TestServeSignsPeopleInAsItsFileSays(t *testing.T) {
	t.Parallel()
	provider, s, front := oidctest.New(t), newShell(t), httptest.NewUnstartedServer(nil)
	_, address := s.serve("--config", s.file("config.yaml", fmt.Sprintf(`
publicUrl: https://%s
signIn:
  lifetime: 1h
  oidc:
    label: Acme ID
    issuer: %s
    clientId: %s
    tenant: acme
    rolesClaim: groups
    users: {ann: {name: Ann Lee, roles: approver}}
    groups: {platform: {roles: [operator]}}
`, front.Listener.Addr(), provider.URL, oidctest.Audience)))
	node, _ := url.Parse(address)
	front.Config.Handler = httputil.NewSingleHostReverseProxy(node)
	front.StartTLS()
	defer front.Close()

	provider.SignIn(map[string]any{"groups": []string{"platform", "admin"}})
	browser := front.Client()
	browser.Jar, _ = cookiejar.New(nil)
	for _, step := range [][2]string{{"/", "Acme ID"}, {"/sign-in/oidc", "Ann Lee"}} {
		request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, front.URL+step[0], nil)
		request.Header.Set("Accept", "text/html")
		response, err := browser.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		page, _ := io.ReadAll(response.Body)
		if response.Body.Close(); response.StatusCode != http.StatusOK || !strings.Contains(string(page), step[1]) {
			t.Fatalf("%s gave %s without %q:\n%s", step[0], response.Status, step[1], page)
		}
	}
	s.signIn("admin")
	if log := strings.Join(strings.Fields(s.expect(0, "Ann Lee", "audit", "--action", "session")), ""); !strings.Contains(log, `["approver","operator"]`) {
		t.Errorf("the audit log has %s", log)
	}
}
