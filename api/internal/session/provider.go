package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
	"golang.org/x/sync/singleflight"

	"github.com/light-workflow/light-workflow/api/internal/auth"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// providerTime bounds all that one request asks of a provider.
const providerTime = 10 * time.Second

// provider is an outside service that people sign in with.
type provider struct {
	ProviderSettings
	kind, redirectURL string
	// verifier is nil for a kind that gives no JWT.
	verifier    *auth.Verifier
	discovered  atomic.Pointer[oauth2.Endpoint]
	discoveries singleflight.Group
}

// outsider is who a provider says somebody is.
type outsider struct {
	Kind    string   `json:"kind"`
	Issuer  string   `json:"issuer,omitempty"`
	Subject string   `json:"subject,omitempty"`
	Name    string   `json:"name"`
	Groups  []string `json:"groups,omitempty"`
}

func newProvider(kind string, config Config) (p *provider, err error) {
	p = &provider{ProviderSettings: config.Providers[kind].over(kinds[kind]), kind: kind}
	if err := p.check(kind, config.PublicURL); err != nil {
		return nil, err
	}
	if p.redirectURL = strings.TrimSuffix(config.PublicURL, "/") + p.callbackPath(); !givesJWT(kind) {
		p.discovered.Store(&oauth2.Endpoint{AuthURL: p.AuthorizationURL, TokenURL: p.TokenURL, AuthStyle: oauth2.AuthStyleInParams})
		return p, nil
	}
	if !slices.Contains(p.Scopes, oidc.ScopeOpenID) {
		p.Scopes = append([]string{oidc.ScopeOpenID}, p.Scopes...)
	}
	p.verifier, err = auth.NewVerifier(auth.Issuer{
		URL: p.Issuer, Audience: p.ClientID, Tenant: p.Tenant, UserClaim: p.UserClaim, RolesClaim: p.RolesClaim,
	}, config.Logger)
	return p, err
}

func (p *provider) startPath() string { return Page + "/" + p.kind }

func (p *provider) callbackPath() string {
	if p.kind == kindOIDC {
		return "/authorization"
	}
	return "/" + p.kind
}

// admit gives an outsider only what the settings map them to.
func (p *provider) admit(o outsider) (who identity.Principal, ok bool) {
	user, ok := p.Users[o.Name]
	who = identity.Principal{Tenant: p.Tenant, User: cmp.Or(user.Name, o.Name), Roles: slices.Clone(user.Roles)}
	if user.Name == "" && !givesJWT(p.kind) {
		who.User = p.kind + ":" + o.Name
	}
	for _, group := range o.Groups {
		roles, mapped := p.Groups[group]
		who.Roles, ok = append(who.Roles, roles...), ok || mapped
	}
	slices.Sort(who.Roles)
	who.Roles = slices.Compact(who.Roles)
	return who, (ok || p.AllowEveryone) && o.Issuer == p.Issuer
}

// verify checks a JWT of the provider's, and returns its nonce.
func (p *provider) verify(ctx context.Context, token string) (o outsider, nonce string, err error) {
	verified, err := p.verifier.Verify(ctx, token)
	// An MSAL access token names the page's client there, and this server in aud.
	if err == nil && p.kind != kindMSAL && cmp.Or(verified.Party, p.ClientID) != p.ClientID {
		err = problem.Refuse(http.StatusUnauthorized, "the token was issued to another client")
	}
	return outsider{p.kind, p.Issuer, verified.Subject, verified.User, verified.Roles}, verified.Nonce, coded(err)
}

// noRedirects is for every request to a provider, since one could lead a secret from https to http.
var noRedirects = &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}

// reaching is the context for requests to a provider. They go on without the browser, since a
// code or a refresh token is spent once it has been sent.
func reaching(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(oidc.ClientContext(context.WithoutCancel(ctx), noRedirects), providerTime)
}

// client reaches the issuer the first time, so that a node starts while it is down.
func (p *provider) client(ctx context.Context) (*oauth2.Config, error) {
	if p.discovered.Load() == nil {
		if _, err, _ := p.discoveries.Do("", func() (any, error) { return nil, p.discover(ctx) }); err != nil {
			return nil, fmt.Errorf("discovering its URLs: %w", err)
		}
	}
	return &oauth2.Config{ClientID: p.ClientID, ClientSecret: p.ClientSecret, Endpoint: *p.discovered.Load(), RedirectURL: p.redirectURL, Scopes: p.Scopes}, nil
}

func (p *provider) discover(ctx context.Context) error {
	found, err := oidc.NewProvider(ctx, p.Issuer)
	if err != nil {
		return err
	}
	var offered struct {
		Methods []string `json:"token_endpoint_auth_methods_supported"`
	}
	endpoint := found.Endpoint()
	if found.Claims(&offered) != nil || !auth.IsSecure(endpoint.AuthURL) || !auth.IsSecure(endpoint.TokenURL) {
		return errors.New("they are neither https nor on loopback")
	}
	// Left to guess, the library would send a refused code or refresh token a second time.
	endpoint.AuthStyle = oauth2.AuthStyleInHeader
	if p.ClientSecret == "" || len(offered.Methods) > 0 && !slices.Contains(offered.Methods, "client_secret_basic") {
		endpoint.AuthStyle = oauth2.AuthStyleInParams
	}
	p.discovered.Store(&endpoint)
	return nil
}

// isRefusal tells a provider's no from its being out of order. GitHub says no with a 200.
func isRefusal(err error) bool {
	answer, ok := errors.AsType[*oauth2.RetrieveError](err)
	return ok && slices.Contains([]int{http.StatusOK, http.StatusBadRequest, http.StatusUnauthorized, http.StatusForbidden}, answer.Response.StatusCode)
}

// logFailure leaves out the body of a provider's answer, which may repeat what it was sent.
func (s *Sessions) logFailure(ctx context.Context, p *provider, err error) {
	if answer, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		err = fmt.Errorf("its token endpoint answered %d %.64q", answer.Response.StatusCode, answer.ErrorCode)
	}
	s.config.Logger.WarnContext(ctx, "a request to a sign-in provider failed", "provider", p.kind, "error", err)
}
