package console_test

import (
	"net/http/httptest"
	"testing"

	"github.com/light-workflow/light-workflow/api"
	"github.com/light-workflow/light-workflow/internal/oidctest"
)

func TestSigningInThroughOIDC(t *testing.T) {
	t.Parallel()
	s, provider, front := newService(t), oidctest.New(t), httptest.NewUnstartedServer(nil)
	config := s.Config
	config.SignIn = api.SignIn{PublicURL: "http://" + front.Listener.Addr().String(), Providers: map[string]api.SignInProvider{"oidc": {
		Label: "Acme", Issuer: provider.URL, ClientID: oidctest.Audience, ClientSecret: "secret",
		Tenant: "acme", Groups: map[string][]string{"finance": {"manager"}},
	}}}
	handler, err := api.New(config)
	check(t, err)
	front.Config.Handler = handler
	front.Start()
	t.Cleanup(front.Close)
	t.Cleanup(handler.Drain)

	task := ask(t, s.User("sam"), s.Publish("refund", refund), map[string]any{"prompt": "Refund it?"})
	b := newTab(t, s)
	b.url = front.URL
	provider.SignIn(map[string]any{"roles": "visitors"})
	b.open("/tasks/" + task.ID)
	b.click("Continue with Acme")
	b.await(`document.querySelector("[role=alert]") && named("h1", "Sign in")`)

	provider.SignIn(map[string]any{"roles": "finance"})
	b.open("/tasks/" + task.ID)
	b.click("Continue with Acme")
	b.click("Claim this task")
	b.see("Claimed by you")
}
