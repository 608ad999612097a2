package session

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"golang.org/x/oauth2/endpoints"

	"github.com/light-workflow/light-workflow/api/internal/auth"
	"github.com/light-workflow/light-workflow/internal/identity"
)

// Settings are the operator's. The zero value allows signing in with a token.
type Settings struct {
	// PublicURL is where browsers reach the server, and providers send them back to.
	PublicURL string
	// InsecureCookies lets cookies travel over plain HTTP.
	InsecureCookies bool
	// IdleTimeout ends a session that is not used (default 1 h), and Lifetime any session (12 h).
	IdleTimeout, Lifetime time.Duration
	// Providers are by kind: oidc, google, github, facebook or msal. Each kind has a path of its own
	// to come back to, so no provider's code can be passed off as another's.
	Providers map[string]ProviderSettings
}

// ProviderSettings say how to reach a provider, and who its users are here.
type ProviderSettings struct {
	Label, ClientID, ClientSecret string
	Scopes                        []string
	// Issuer, UserClaim and RolesClaim are for the kinds that give a JWT, and the URLs for github and facebook.
	Issuer, UserClaim, RolesClaim       string
	AuthorizationURL, TokenURL, UserURL string

	Tenant string
	// Users are by their name at the provider, and Groups by a value of RolesClaim. Whoever is in
	// neither may sign in only with AllowEveryone.
	Users         map[string]User
	Groups        map[string][]string
	AllowEveryone bool
}

// User is who an outside identity is here. An empty Name keeps the provider's.
type User struct {
	Name  string
	Roles []string
}

const (
	kindOIDC     = "oidc"
	kindGoogle   = "google"
	kindGitHub   = "github"
	kindFacebook = "facebook"
	kindMSAL     = "msal"
)

// kinds holds each one's defaults.
var kinds = map[string]ProviderSettings{
	kindOIDC:   {Label: "your organization", Scopes: []string{"profile", "email"}},
	kindMSAL:   {UserClaim: "oid"},
	kindGoogle: {Label: "Google", Scopes: []string{"email"}, Issuer: "https://accounts.google.com", UserClaim: "email", RolesClaim: "hd"},
	kindGitHub: {Label: "GitHub", AuthorizationURL: endpoints.GitHub.AuthURL, TokenURL: endpoints.GitHub.TokenURL, UserURL: "https://api.github.com/user"},
	kindFacebook: {
		Label: "Facebook", Scopes: []string{"public_profile"},
		AuthorizationURL: endpoints.Facebook.AuthURL, TokenURL: endpoints.Facebook.TokenURL, UserURL: "https://graph.facebook.com/me",
	},
}

func givesJWT(kind string) bool { return kind != kindGitHub && kind != kindFacebook }

func (p ProviderSettings) over(defaults ProviderSettings) ProviderSettings {
	p.Label, p.Issuer = cmp.Or(p.Label, defaults.Label), cmp.Or(p.Issuer, defaults.Issuer)
	p.UserClaim, p.RolesClaim = cmp.Or(p.UserClaim, defaults.UserClaim), cmp.Or(p.RolesClaim, defaults.RolesClaim)
	p.AuthorizationURL, p.TokenURL = cmp.Or(p.AuthorizationURL, defaults.AuthorizationURL), cmp.Or(p.TokenURL, defaults.TokenURL)
	if p.UserURL = cmp.Or(p.UserURL, defaults.UserURL); len(p.Scopes) == 0 {
		p.Scopes = defaults.Scopes
	}
	return p
}

func (p ProviderSettings) check(kind, publicURL string) error {
	_, known := kinds[kind]
	switch social := kind != kindOIDC && kind != kindMSAL; {
	case !known:
		return fmt.Errorf("it is not one of %v", slices.Sorted(maps.Keys(kinds)))
	case p.ClientID == "" || p.Tenant == "":
		return errors.New("it needs a clientId and a tenant")
	case social && p.ClientSecret == "":
		return errors.New("it needs a clientSecret")
	case kind != kindMSAL && publicURL == "":
		return errors.New("it needs publicUrl, to send browsers back to")
	case social && p.AllowEveryone:
		return errors.New("allowEveryone would let in anyone who makes an account there: list users")
	case len(p.Users)+len(p.Groups) == 0 && !p.AllowEveryone:
		return errors.New("nobody could sign in: list users or groups")
	case givesJWT(kind) && !auth.IsSecure(p.Issuer):
		return errors.New("it needs an issuer that is https, or http on loopback")
	case givesJWT(kind) && p.AuthorizationURL+p.TokenURL+p.UserURL != "":
		return errors.New("its URLs are discovered from its issuer, and cannot be set")
	case givesJWT(kind):
	case p.Issuer+p.UserClaim+p.RolesClaim != "" || len(p.Groups) > 0:
		return errors.New("it has no issuer, claims or groups: list users by their id")
	case !auth.IsSecure(p.AuthorizationURL) || !auth.IsSecure(p.TokenURL) || !auth.IsSecure(p.UserURL):
		return errors.New("its URLs must be https, or http on loopback")
	}
	for _, user := range p.Users {
		if strings.EqualFold(user.Name, identity.Engine) {
			return fmt.Errorf("the user name %s is reserved for the engine", identity.Engine)
		}
	}
	return nil
}
