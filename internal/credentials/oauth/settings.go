// Package oauth is a client of OAuth 2 servers and OpenID Connect providers.
//
// It does not use golang.org/x/oauth2, which cannot send JSON requests or narrow the scopes of a
// refresh, and whose errors quote the server's whole reply.
package oauth

import (
	"net/url"

	"github.com/light-workflow/light-workflow/internal/outbound"
)

// The grant types.
const (
	AuthorizationCode = "authorization_code"
	ClientCredentials = "client_credentials"
	Password          = "password"
	RefreshToken      = "refresh_token"
	TokenExchange     = "urn:ietf:params:oauth:grant-type:token-exchange" //nolint:gosec // a name
)

// Settings are the fields of an oauth2 or oidc policy, with its secrets filled in.
type Settings struct {
	Authority string `json:"authority"`
	Grant     string `json:"grant"`
	Client    Client `json:"client"`
	Request   struct {
		Encoding string `json:"encoding"`
	} `json:"request"`
	Endpoints struct {
		Authorization string `json:"authorization"`
		Token         string `json:"token"`
		Revocation    string `json:"revocation"`
	} `json:"endpoints"`
	Issuers   []string `json:"issuers"`
	Scopes    []string `json:"scopes"`
	Audiences []string `json:"audiences"`
	// Lifetime is that of a token whose server gives none.
	Lifetime string `json:"lifetime"`

	Username     string `json:"username"`
	Password     string `json:"password"`
	RefreshToken string `json:"refreshToken"`
	Subject      Party  `json:"subject"`
	Actor        Party  `json:"actor"`

	// Parameters are added to the URL at which a user consents.
	Parameters map[string]string `json:"parameters"`
	// UserClaim is the claim of the ID token that must be the consenting user's name.
	UserClaim string `json:"userClaim"`
}

// Party is one of the tokens that are given in an exchange.
type Party struct {
	Token string `json:"token"`
	Type  string `json:"type"`
	// SignedFor and Audience describe a JWT of ours, which the caller puts in Token.
	SignedFor string `json:"signedFor"`
	Audience  string `json:"audience"`
}

// Server is one client's way to an authorization server.
type Server struct {
	Settings
	// Discovers says that the endpoints come from OpenID Connect discovery.
	Discovers bool
	// Open gives a session under the tenant's egress policy.
	Open func(*url.URL) *outbound.Session
}
