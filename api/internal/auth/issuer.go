package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"net/url"
	"slices"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Issuer is an OIDC provider whose JWTs are taken as bearer tokens. A claim is named as it is, or
// by a path such as realm_access.roles.
type Issuer struct {
	// URL is exactly what the tokens' iss says. Audience must be among their aud.
	URL, Audience string
	// UserClaim is sub by default, and RolesClaim roles.
	UserClaim, RolesClaim string
	// Tenant puts all of the issuer's users in one tenant. TenantClaim, in its place, lets the
	// issuer name any.
	Tenant, TenantClaim string
	// Algorithms narrows the signatures that are taken. The default is every asymmetric one.
	Algorithms []string
}

// asymmetric leaves out HMAC, for which anyone could use the issuer's public key as the secret.
var asymmetric = []jose.SignatureAlgorithm{
	jose.RS256, jose.RS384, jose.RS512, jose.PS256, jose.PS384, jose.PS512, jose.ES256, jose.ES384, jose.ES512, jose.EdDSA,
}

type issuer struct {
	Issuer
	keys *keySet
}

func newIssuer(settings Issuer, logger *slog.Logger) (*issuer, error) {
	switch {
	case !isSecure(settings.URL):
		return nil, errors.New("its URL must be https, or http on loopback")
	case settings.Audience == "":
		return nil, errors.New("it needs an audience, or tokens meant for any other service would be taken")
	case (settings.Tenant == "") == (settings.TenantClaim == ""):
		return nil, errors.New("it needs either a tenant or a tenant claim")
	}
	for _, name := range settings.Algorithms {
		if !slices.Contains(asymmetric, jose.SignatureAlgorithm(name)) {
			return nil, fmt.Errorf("the algorithm %q is not one of %v", name, asymmetric)
		}
	}
	if len(settings.Algorithms) == 0 {
		for _, algorithm := range asymmetric {
			settings.Algorithms = append(settings.Algorithms, string(algorithm))
		}
	}
	settings.UserClaim, settings.RolesClaim = cmp.Or(settings.UserClaim, "sub"), cmp.Or(settings.RolesClaim, "roles")
	return &issuer{settings, newKeySet(settings.URL, logger)}, nil
}

func isSecure(address string) bool {
	u, err := url.Parse(address)
	if err != nil || u.Host == "" {
		return false
	}
	ip, _ := netip.ParseAddr(u.Hostname())
	return u.Scheme == "https" || u.Scheme == "http" && (ip.IsLoopback() || u.Hostname() == "localhost")
}

// jwt picks the issuer by what the token says of itself, which that issuer's key must then prove.
func (a *Authenticator) jwt(ctx context.Context, token string) (identity.Principal, error) {
	var said jwt.Claims
	parsed, err := jwt.ParseSigned(token, asymmetric)
	if err != nil || parsed.UnsafeClaimsWithoutVerification(&said) != nil {
		return identity.Principal{}, unauthorized("the token is neither an API token nor a JWT with an asymmetric signature")
	}
	for _, issuer := range a.issuers {
		if said.Issuer == issuer.URL && said.Audience.Contains(issuer.Audience) {
			return issuer.verify(ctx, token)
		}
	}
	return identity.Principal{}, unauthorized("this server takes no tokens from issuer %.200q for audience %.200q", said.Issuer, []string(said.Audience))
}

func (i *issuer) verify(ctx context.Context, token string) (identity.Principal, error) {
	key, err := i.keys.signerOf(ctx, token)
	if err != nil {
		return identity.Principal{}, err
	}
	config := &oidc.Config{ClientID: i.Audience, SupportedSigningAlgs: i.Algorithms}
	verified, err := oidc.NewVerifier(i.URL, key, config).Verify(ctx, token)
	if _, expired := errors.AsType[*oidc.TokenExpiredError](err); expired {
		return identity.Principal{}, unauthorized("the token has expired, or has no exp")
	}
	var claims value.Box
	if err == nil {
		err = verified.Claims(&claims)
	}
	if err != nil {
		return identity.Principal{}, unauthorized("the token is not valid: %v", err)
	}
	return i.principal(claims.V)
}
