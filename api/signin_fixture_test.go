package api_test

import (
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/light-workflow/light-workflow/api"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/api/internal/session"
	"github.com/light-workflow/light-workflow/api/internal/wire"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// site is two nodes behind one address, which take requests in turn. Every page says who is signed in.
type site struct {
	*apitest.Service
	front *httptest.Server
}

func newSite(t *testing.T, providers func(publicURL string) map[string]api.SignInProvider) site {
	t.Parallel()
	var (
		nodes [2]*http.ServeMux
		turn  atomic.Int64
	)
	s := site{Service: apitest.New(t, apitest.Options{})}
	s.front = httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { nodes[turn.Add(1)%2].ServeHTTP(w, r) }))
	config := s.Config
	config.SignIn = api.SignIn{PublicURL: "https://" + s.front.Listener.Addr().String()}
	if providers != nil {
		config.SignIn.Providers = providers(config.SignIn.PublicURL)
	}
	for i := range nodes {
		handler, err := api.New(config)
		if err != nil {
			t.Fatal(err)
		}
		nodes[i] = pagesOf(handler.Sessions())
	}
	s.front.StartTLS()
	t.Cleanup(s.front.Close)
	return s
}

func pagesOf(sessions *session.Sessions) *http.ServeMux {
	routes, mux := sessions.Routes(), http.NewServeMux()
	unbounded := func(identity.Principal, *http.Request) (func(), error) { return func() {}, nil }
	routes["/"] = sessions.Require(unbounded, func(w http.ResponseWriter, r *http.Request, s session.Session) error {
		wire.JSON(w, []byte(strings.Join(append([]string{r.URL.RequestURI(), s.Tenant, s.User}, s.Roles...), " ")))
		return nil
	})
	for pattern, serve := range routes {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			if err := serve(w, r); err != nil {
				wire.Problem(w, problem.From(err))
			}
		})
	}
	return mux
}

// surfer is a browser, as far as cookies and redirects go.
type surfer struct {
	*http.Client
	t    *testing.T
	home *url.URL
}

func surf(t *testing.T, server *httptest.Server) surfer {
	jar, _ := cookiejar.New(nil)
	home, _ := url.Parse(server.URL)
	return surfer{&http.Client{Jar: jar, Transport: server.Client().Transport}, t, home}
}

// visit returns the page that it ends on, or a refusal's status and code. A body is a form.
func (b surfer) visit(route, body string, headers ...string) string {
	method, path, _ := strings.Cut(route, " ")
	request, _ := http.NewRequestWithContext(b.t.Context(), method, b.home.String()+path, strings.NewReader(body))
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := b.Do(request)
	if err != nil {
		return err.Error()
	}
	defer response.Body.Close()
	page, _ := io.ReadAll(response.Body)
	if response.StatusCode == http.StatusOK {
		return string(page)
	}
	refusal, _ := value.Decode(page)
	code, _ := value.At(refusal, "data", "code").(string)
	return strings.TrimSpace(response.Status[:4] + code)
}

func (b surfer) want(want, route, body string, headers ...string) {
	b.t.Helper()
	if got := b.visit(route, body, headers...); got != want {
		b.t.Errorf("%s: got %q, want %q", route, got, want)
	}
}

func (b surfer) cookie(name string) string {
	for _, cookie := range b.Jar.Cookies(b.home) {
		if cookie.Name == name {
			return cookie.Value
		}
	}
	return ""
}
