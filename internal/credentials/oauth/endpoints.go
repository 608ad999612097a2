package oauth

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"strings"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

const wellKnown = "/.well-known/openid-configuration"

// endpoints are a server's URLs. Only discovery gives an issuer.
type endpoints struct {
	Issuer        string `json:"issuer"`
	Authorization string `json:"authorization_endpoint"`
	Token         string `json:"token_endpoint"`
	Revocation    string `json:"revocation_endpoint"`
	// NamesItself says that the server sends its issuer along with a code (RFC 9207).
	NamesItself bool `json:"authorization_response_iss_parameter_supported"`
}

// locate is not cached, since it is needed only as often as a token is.
func (s *Server) locate(ctx context.Context) (e endpoints, err error) {
	base := strings.TrimRight(strings.TrimSuffix(s.Authority, wellKnown), "/")
	if _, err := outbound.ParseURL(base); err != nil {
		return e, problem.Configuration.New("the authority of OAuth is wrong: %v", err)
	}
	below := func(path string) string {
		if path == "" || strings.Contains(path, "://") {
			return path
		}
		return base + "/" + strings.TrimPrefix(path, "/")
	}
	e = endpoints{Authorization: below("/oauth2/authorize"), Token: below("/oauth2/token"), Revocation: below("/oauth2/revoke")}
	if s.Discovers {
		if e, err = s.discover(ctx, below(wellKnown)); err != nil {
			return e, err
		}
	}
	e.Authorization = cmp.Or(below(s.Endpoints.Authorization), e.Authorization)
	e.Token = cmp.Or(below(s.Endpoints.Token), e.Token)
	e.Revocation = cmp.Or(below(s.Endpoints.Revocation), e.Revocation)
	return e, nil
}

func (s *Server) discover(ctx context.Context, uri string) (e endpoints, err error) {
	at, err := parseEndpoint(uri)
	if err != nil {
		return e, err
	}
	session := s.Open(at)
	response, err := session.Do(ctx, outbound.Request{Method: http.MethodGet, URL: at, Header: http.Header{"Accept": {jsonType}}})
	if err != nil {
		return e, unreachable(err)
	}
	if !response.OK() {
		return e, failed(response)
	}
	document, _ := value.Decode(response.Body)
	if value.Into(document, &e) != nil || e.Token == "" {
		return e, malformed(at, "is not an OpenID configuration with a token_endpoint")
	}
	for _, endpoint := range []string{e.Authorization, e.Token, e.Revocation} {
		if endpoint != "" && session.Route().Scheme == "https" && !strings.HasPrefix(endpoint, "https://") {
			return e, malformed(at, "names an endpoint that is not https")
		}
	}
	return e, nil
}

func parseEndpoint(uri string) (*url.URL, error) {
	at, err := outbound.ParseURL(uri)
	if err != nil {
		return nil, problem.Configuration.New("an endpoint of the authorization server is wrong: %v", err)
	}
	return at, nil
}
