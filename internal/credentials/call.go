package credentials

import (
	"context"
	"net/http"
	"net/url"

	"github.com/light-workflow/light-workflow/internal/credentials/integration"
	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// call is what one credential is made from.
type call struct {
	*Resolver
	client *outbound.Client
	caller outbound.Caller
	target *url.URL
	policy policy
	// integration is nil for an inline policy.
	integration *integration.Integration
}

func (c *call) tenant() string { return c.caller.Principal.Tenant }

func (c *call) credential(ctx context.Context) (credential outbound.Credential, err error) {
	p := c.policy
	// A workflow has the credentials that it wrote, so only an integration's are hidden from it.
	var echoes *mask.Echoes
	if c.integration != nil {
		echoes = mask.EchoesOf(ctx)
	}
	credential.Key = p.version
	fetches := p.OAuth2 != nil || p.OIDC != nil
	switch {
	case p.Basic != nil:
		credential.Scheme = "Basic"
		credential.Send, err = p.Basic.basic(echoes)
	case p.Digest != nil:
		credential.Scheme = "Digest"
		credential.Send, err = p.Digest.digest(c.route)
	case p.Bearer != nil:
		credential.Scheme = "Bearer"
		credential.Send, err = p.Bearer.sender(echoes)
	case p.APIKey != nil:
		credential.Send, err = p.APIKey.sender(echoes)
	case fetches || p.JWT != nil:
		credential, err = c.withToken(ctx)
	case p.TLS == nil:
		err = problem.Configuration.New("authentication is empty: give it a scheme, such as bearer, or the name of an integration")
	}
	switch {
	case err != nil || p.TLS == nil:
	case c.target.Scheme == "https":
		credential.TLS, credential.TLSKey, err = c.tlsConfig(false)
	case !fetches: // if it does, they may be meant for the authorization server
		err = problem.Configuration.New("authentication has tls, but %s is not reached over TLS", outbound.Describe(c.target))
	}
	return credential, err
}

// route is where a URL really is, after service mapping.
func (c *call) route(u *url.URL) *url.URL {
	return c.client.OpenWith(c.caller, u, outbound.Credential{}).Route()
}

// sender is outbound.Credential's Send.
type sender = func(*http.Request, http.RoundTripper) (*http.Response, error)

// again copies a request that has been sent, and is done with the response that refused it. It
// returns nil, and leaves the response open, if the body cannot be had a second time.
func again(request *http.Request, refusal *http.Response) *http.Request {
	second := request.Clone(request.Context())
	if request.Body != nil && request.Body != http.NoBody {
		if request.GetBody == nil {
			return nil
		}
		var err error
		if second.Body, err = request.GetBody(); err != nil {
			return nil
		}
	}
	_ = refusal.Body.Close()
	return second
}
