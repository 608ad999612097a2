package api_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/light-workflow/light-workflow/api"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/limits"
)

func wantOverload(t *testing.T, reply apitest.Reply) {
	t.Helper()
	if wantProblem(t, reply, http.StatusTooManyRequests); reply.Header.Get("Retry-After") != "1" {
		t.Errorf("Retry-After is %q", reply.Header.Get("Retry-After"))
	}
}

// fromBrowser signs the user in to the console, and makes the request as that browser.
func fromBrowser(s *apitest.Service, user apitest.User, r *http.Request) *http.Request {
	signIn := httptest.NewRecorder()
	s.Handler.ServeHTTP(signIn, httptest.NewRequest(http.MethodGet, s.Handler.SignInLink(user.Principal), nil))
	for _, cookie := range signIn.Result().Cookies() {
		r.AddCookie(cookie)
	}
	return r
}

func TestOneTenantsOpenRequestsLeaveRoomForOthers(t *testing.T) {
	t.Parallel()
	s := apitest.New(t, apitest.Options{API: func(c *api.Config) { c.MaxRequests = 4 }})
	ann := s.User("ann")
	ann.Socket(t)
	ann.Socket(t)
	wantOverload(t, ann.Send(t, "GET /v1/whoami", ""))
	wantOverload(t, recorded(s.Handler, fromBrowser(s, ann, httptest.NewRequest(http.MethodGet, "/inbox", nil))))
	for _, other := range []apitest.User{s.UserOf("globex", "gil"), s.User("machine", identity.Runner)} {
		if reply := other.Send(t, "POST /rpc", request(1, "auth.whoami", nil)); reply.Status != http.StatusOK {
			t.Errorf("%s got %+v", other.User, reply)
		}
	}
}

func TestBodiesInMemoryAreBounded(t *testing.T) {
	t.Parallel()
	small := limits.Default()
	small.ValueBytes, small.DefinitionBytes = 200, 200
	s := apitest.New(t, apitest.Options{API: func(c *api.Config) { c.Limits = small }})
	send := func(user apitest.User, body io.Reader) apitest.Reply {
		r := httptest.NewRequest(http.MethodPost, "/rpc", io.MultiReader(body)) // of unknown length
		r.Header.Set("Authorization", "Bearer "+user.Token)
		return recorded(s.Handler, r)
	}
	ann, whoami := s.User("ann"), request(1, "auth.whoami", nil)
	var stalled sync.WaitGroup
	var ends []io.Closer
	for range 8 {
		body, writer := io.Pipe()
		stalled.Go(func() { send(ann, body) })
		_, _ = io.WriteString(writer, strings.Repeat(" ", 400))
		_, _ = writer.Write(nil) // it returns once the server is back for more
		ends = append(ends, writer)
	}
	wantOverload(t, send(ann, strings.NewReader(whoami)))
	for _, contentType := range []string{"application/x-www-form-urlencoded", "multipart/form-data; boundary=b"} {
		form := httptest.NewRequest(http.MethodPost, "/editor/check", io.MultiReader(strings.NewReader("csrf=x")))
		form.Header.Set("Content-Type", contentType)
		wantOverload(t, recorded(s.Handler, fromBrowser(s, ann, form)))
	}
	if reply := send(s.UserOf("globex", "gil"), strings.NewReader(whoami)); reply.Status != http.StatusOK {
		t.Errorf("another tenant got %+v", reply)
	}
	for _, end := range ends {
		end.Close()
	}
	stalled.Wait()
	if reply := send(ann, strings.NewReader(whoami)); reply.Status != http.StatusOK {
		t.Errorf("afterwards: %+v", reply)
	}
}
