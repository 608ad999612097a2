package credentials

import (
	"cmp"
	"context"
	"net/url"

	"github.com/light-workflow/light-workflow/internal/credentials/oauth"
	"github.com/light-workflow/light-workflow/internal/credentials/signer"
	"github.com/light-workflow/light-workflow/internal/credentials/token"
	"github.com/light-workflow/light-workflow/internal/duration"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// signing is the jwt scheme, which only an integration has.
type signing struct {
	// SignedFor is service or user.
	SignedFor string `json:"signedFor"`
	Lifetime  string `json:"lifetime"`
}

// Issuer is the iss of a tenant's JWTs, and the URL that its JWKS and its callbacks are below.
func (r *Resolver) Issuer(tenant string) (string, error) {
	if r.config.PublicURL == "" {
		return "", problem.Configuration.New("signing a JWT and asking for consent need the service's own address: start it with --public-url")
	}
	return r.config.PublicURL + "/v1/tenants/" + url.PathEscape(tenant), nil
}

func (c *call) signed(key token.Key) (token.Source, error) {
	audiences := c.policy.Audiences
	if len(audiences) != 1 {
		return token.Source{}, problem.Configuration.New("a JWT is for one audience: name one of %q in audiences, beside integration", audiences)
	}
	claims, err := c.claims(*c.policy.JWT, audiences[0])
	claims.Scopes = c.policy.Scopes
	key.Subject, key.Audiences, key.Scopes = []string{claims.Workflow, claims.User}, audiences, claims.Scopes
	return token.Source{Key: key, Fetch: func(context.Context, token.Token) (token.Token, error) {
		return signer.Sign(c.config.Store.Keys(), claims)
	}}, err
}

// exchanged trades JWTs of ours for the server's token.
func (c *call) exchanged(key token.Key, server *oauth.Server) (token.Source, error) {
	var parties [2]*signer.Claims
	for i, party := range []oauth.Party{server.Subject, server.Actor} {
		if party.SignedFor == "" {
			continue
		}
		claims, err := c.claims(signing{SignedFor: party.SignedFor}, cmp.Or(party.Audience, server.Authority))
		if err != nil {
			return token.Source{}, err
		}
		parties[i], key.Subject = &claims, append(key.Subject, claims.Workflow, claims.User)
	}
	return token.Source{Key: key, Fetch: func(ctx context.Context, last token.Token) (token.Token, error) {
		filled := *server
		for i, party := range []*oauth.Party{&filled.Subject, &filled.Actor} {
			if parties[i] == nil {
				continue
			}
			ours, err := signer.Sign(c.config.Store.Keys(), *parties[i])
			if err != nil {
				return token.Token{}, err
			}
			party.Token, party.Type = ours.Text, cmp.Or(party.Type, "urn:ietf:params:oauth:token-type:jwt")
		}
		return filled.Fetch(ctx, last)
	}}, nil
}

func (c *call) claims(s signing, audience string) (claims signer.Claims, err error) {
	claims = signer.Claims{Tenant: c.tenant(), Workflow: c.caller.Workflow, Audience: audience}
	if claims.Issuer, err = c.Issuer(claims.Tenant); err != nil {
		return claims, err
	}
	if claims.Lifetime, err = duration.Parse(cmp.Or(s.Lifetime, "PT5M")); err != nil {
		return claims, err
	}
	if s.SignedFor == "user" {
		claims.User, err = c.user()
	}
	return claims, err
}
