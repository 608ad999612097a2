package outbound

import (
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"net/url"

	"github.com/light-workflow/light-workflow/internal/egress"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// Session is one caller's way to one origin. It is cheap, and needs no closing.
type Session struct {
	client     *Client
	guard      *egress.Guard
	caller     Caller
	target     *url.URL
	credential Credential
}

// Open resolves the caller's credential for target. It does not connect.
func (c *Client) Open(ctx context.Context, caller Caller, target *url.URL) (*Session, error) {
	s := c.OpenWith(caller, target, Credential{})
	if caller.Authentication == nil {
		return s, nil
	}
	if c.credentials == nil {
		return nil, problem.Configuration.New("the call to %s has authentication, which is not available here", Describe(target))
	}
	var err error
	if s.credential, err = c.credentials.Resolve(ctx, c, caller, target); err != nil {
		return nil, err
	}
	if s.credential.TLS != nil && s.credential.TLSKey == "" {
		return nil, problem.Runtime.New("the credential for %s has TLS settings but no key to keep its connections apart", Describe(target))
	}
	return s, nil
}

// OpenWith is Open for a credential that is at hand. The caller's policy is not read.
func (c *Client) OpenWith(caller Caller, target *url.URL, credential Credential) *Session {
	return &Session{client: c, guard: c.policy.For(caller.Principal.Tenant), caller: caller, target: target, credential: credential}
}

// Scheme is the authorization scheme that the session uses, if any.
func (s *Session) Scheme() string { return s.credential.Scheme }

// Identity is equal for two sessions only if they have the same tenant and credential.
func (s *Session) Identity() Identity {
	return Identity{s.caller.Principal.Tenant, s.credential.Key, s.credential.TLSKey}
}

// Identity is the key under which something that a session opened or fetched may be kept.
type Identity struct{ tenant, credential, tls string }

// HTTPClient is for libraries that want one. It follows redirects. Pass its errors through Classify.
func (s *Session) HTTPClient() *http.Client {
	return &http.Client{Transport: s, CheckRedirect: follow}
}

// The rest is for protocols that bring their own transport.

// Route is where the session's target really is, after service mapping.
func (s *Session) Route() *url.URL { return s.guard.Route(s.target) }

// DialContext connects under the tenant's egress policy. Give it an address from Route.
func (s *Session) DialContext(ctx context.Context, network, address string) (net.Conn, error) {
	return s.guard.DialContext(ctx, network, address)
}

// TLS is the credential's TLS settings, or nil.
func (s *Session) TLS() *tls.Config { return s.credential.TLS.Clone() }

// Headers returns own with what a POST to the target would gain: the caller's headers and credential.
func (s *Session) Headers(ctx context.Context, own http.Header) (http.Header, error) {
	request := (&http.Request{Method: http.MethodPost, URL: s.target, Header: own}).Clone(ctx)
	s.stamp(request)
	if s.credential.Send == nil {
		return request.Header, nil
	}
	response, err := s.credential.Send(request, roundTripper(func(r *http.Request) (*http.Response, error) {
		request = r
		return &http.Response{StatusCode: http.StatusNoContent, Header: http.Header{}, Body: http.NoBody, Request: r}, nil
	}))
	if err != nil {
		return nil, Classify(ctx, err, s.target)
	}
	defer response.Body.Close()
	if s.credential.Scheme == "Digest" || request.URL.RawQuery != s.target.RawQuery {
		return nil, problem.Configuration.New("the protocol of %s cannot carry digest authentication, or an API key in the query", Describe(s.target))
	}
	return request.Header, nil
}

// Refused says that the service turned down what Headers gave, and reports whether to try once more.
func (s *Session) Refused() (again bool) {
	return s.credential.Refused != nil && s.credential.Refused()
}

type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }
