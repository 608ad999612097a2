package apitest

import (
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// User calls a service with one token.
type User struct {
	identity.Principal
	Client         *client.Client
	Token, TokenID string

	service *Service
}

// User makes an API token in Tenant.
func (s *Service) User(name string, roles ...string) User { return s.UserOf(Tenant, name, roles...) }

// UserOf makes an API token in any tenant.
func (s *Service) UserOf(tenant, name string, roles ...string) User {
	s.t.Helper()
	text, token, err := s.Config.Store.CreateToken(s.t.Context(), identity.Principal{Tenant: tenant, User: tenant + "-setup"}, name, roles, time.Time{})
	check(s.t, err)
	user := s.Bearer(text)
	user.Principal, user.TokenID = token.Principal, token.ID.String()
	return user
}

// Bearer is whoever has this token. With an empty one, Send and Socket send no Authorization.
func (s *Service) Bearer(token string) User {
	s.t.Helper()
	c, err := client.New(s.URL, token, s.Server.Client().Transport)
	check(s.t, err)
	return User{Client: c, Token: token, service: s}
}

// Must calls an operation that has to succeed.
func Must[P, R any](t testing.TB, user User, operation client.Operation[P, R], params P) R {
	t.Helper()
	result, err := operation.Call(t.Context(), user.Client, params)
	if err != nil {
		t.Fatalf("%s: %v", operation.Method, err)
	}
	return result
}

// Refused calls an operation that has to fail with this status.
func Refused[P, R any](t testing.TB, status int, user User, operation client.Operation[P, R], params P) problem.Problem {
	t.Helper()
	_, err := operation.Call(t.Context(), user.Client, params)
	if !problem.HasStatus(err, status) {
		t.Fatalf("%s: want a %d, got %#v", operation.Method, status, err)
	}
	return *problem.As(err)
}

// Reply is a response that has been read.
type Reply struct {
	Status int
	Header http.Header
	Body   string
}

// At follows keys into the body, which is nil unless it is JSON.
func (r Reply) At(keys ...string) any {
	v, _ := value.Decode([]byte(r.Body))
	return value.At(v, keys...)
}

// Open makes a request such as "GET /v1/whoami". headers are names and values in turn.
func (u User) Open(t testing.TB, route, body string, headers ...string) *http.Response {
	t.Helper()
	method, path, _ := strings.Cut(route, " ")
	request, err := http.NewRequestWithContext(t.Context(), method, u.service.URL+path, strings.NewReader(body))
	check(t, err)
	request.Header = u.header(headers)
	response, err := u.service.Server.Client().Do(request)
	check(t, err)
	return response
}

// Send is Open, and reads the response to its end.
func (u User) Send(t testing.TB, route, body string, headers ...string) Reply {
	t.Helper()
	response := u.Open(t, route, body, headers...)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	check(t, err)
	return Reply{response.StatusCode, response.Header, string(text)}
}

// Socket is a WebSocket to /rpc, which closes with the test.
type Socket struct{ *websocket.Conn }

// Socket opens one.
func (u User) Socket(t testing.TB, headers ...string) Socket {
	t.Helper()
	conn, _, err := websocket.Dial(t.Context(), u.service.URL+"/rpc", &websocket.DialOptions{HTTPHeader: u.header(headers)}) //nolint:bodyclose // the socket is the body
	check(t, err)
	conn.SetReadLimit(-1)
	t.Cleanup(func() { _ = conn.CloseNow() })
	return Socket{conn}
}

// Send writes a message, and returns the next that comes.
func (s Socket) Send(t testing.TB, message string) Reply {
	t.Helper()
	check(t, s.Write(t.Context(), websocket.MessageText, []byte(message)))
	_, reply, err := s.Read(t.Context())
	check(t, err)
	return Reply{Status: http.StatusOK, Body: string(reply)}
}

func (u User) header(pairs []string) http.Header {
	header := http.Header{}
	if u.Token != "" {
		header.Set("Authorization", "Bearer "+u.Token)
	}
	for i := 0; i+1 < len(pairs); i += 2 {
		header.Set(pairs[i], pairs[i+1])
	}
	return header
}
