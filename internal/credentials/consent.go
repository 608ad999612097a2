package credentials

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"net/http"
	"net/url"
	"time"

	"github.com/light-workflow/light-workflow/internal/credentials/grant"
	"github.com/light-workflow/light-workflow/internal/credentials/oauth"
	"github.com/light-workflow/light-workflow/internal/credentials/token"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

const consentTime = 10 * time.Minute

// Consents lets users give grants, and take them back.
type Consents struct {
	*Resolver
	// Client reaches the authorization servers.
	Client *outbound.Client
}

// pending is what is kept of a consent that has begun.
type pending struct {
	oauth.Visit
	Binding string `json:"binding"`
}

// RedirectURI is where an integration's server sends users back. Each has its own, so that one
// server's code cannot be passed off as another's.
func (r *Resolver) RedirectURI(tenant, name string) (string, error) {
	issuer, err := r.Issuer(tenant)
	return issuer + "/integrations/" + url.PathEscape(name) + "/callback", err
}

// Begin returns the URL at which who can consent, to all of the integration's scopes if none are
// given. It replaces a consent that they had begun for that integration.
func (c Consents) Begin(ctx context.Context, who identity.Principal, name string, scopes []string) (page string, expiry time.Time, err error) {
	server, err := c.serverOf(ctx, who.Tenant, name, scopes)
	if err != nil {
		return "", expiry, err
	}
	redirectURI, err := c.RedirectURI(who.Tenant, name)
	if err != nil {
		return "", expiry, err
	}
	state := rand.Text()
	page, visit, err := server.Authorize(ctx, redirectURI, state)
	if err != nil {
		return "", expiry, forAPI(err)
	}
	expiry, err = c.config.Store.PutConsent(ctx, record.Consent{
		Tenant: who.Tenant, Integration: name, User: who.User, State: state, Content: value.From(pending{visit, binding(server)}),
	}, consentTime)
	return page, expiry, err
}

// Finish stores the grant of the user who began. answer is the query of the callback. Its state is
// used up whatever comes of it.
func (c Consents) Finish(ctx context.Context, tenant, name string, answer url.Values) (user string, err error) {
	consent, err := c.config.Store.TakeConsent(ctx, tenant, name, answer.Get("state"))
	if errors.Is(err, record.ErrNotFound) {
		return "", problem.NotFound("this consent is unknown, has expired or has been used: begin again")
	} else if err != nil {
		return "", err
	}
	var began pending
	if err := value.Into(consent.Content, &began); err != nil {
		return "", err
	}
	server, err := c.serverOf(ctx, tenant, name, began.Scopes)
	if err != nil {
		return "", err
	}
	if binding(server) != began.Binding {
		return "", problem.Conflict("the integration has changed since this consent began: begin again")
	}
	issued, err := server.Redeem(ctx, began.Visit, answer)
	if err != nil {
		return "", forAPI(err)
	}
	if claim := server.UserClaim; claim != "" && value.At(issued.Identity, claim) != consent.User {
		return "", problem.Forbidden("this consent was begun by %s, and the %s of whoever signed in is not that", consent.User, claim)
	}
	return consent.User, c.config.Store.PutGrant(ctx,
		record.Grant{Tenant: tenant, Integration: name, User: consent.User, Binding: began.Binding, Scopes: issued.Scopes},
		record.GrantTokens{Refresh: issued.Refresh, Access: issued.Text, Expiry: issued.Expiry, Purpose: grant.Purpose(server.Scopes, server.Audiences)})
}

// Revoke removes a user's grant, and then asks its server to forget it. told says whether the server agreed.
func (c Consents) Revoke(ctx context.Context, who identity.Principal, name, user string) (told bool, err error) {
	held, err := c.config.Store.Grant(ctx, who.Tenant, name, user)
	if err != nil {
		return false, err
	}
	tokens, err := c.config.Store.RevokeGrant(ctx, who, held)
	if err != nil {
		return false, err
	}
	ctx, cancel := context.WithTimeout(ctx, token.FetchTime)
	defer cancel()
	server, unusable := c.serverOf(ctx, who.Tenant, name, nil)
	return unusable == nil && binding(server) == held.Binding && server.Revoke(ctx, cmp.Or(tokens.Refresh, tokens.Access)) == nil, nil
}

func (c Consents) serverOf(ctx context.Context, tenant, name string, scopes []string) (*oauth.Server, error) {
	found, err := c.find(ctx, tenant, name)
	switch {
	case err != nil:
		return nil, err
	case found == nil:
		return nil, problem.NotFound("there is no integration %.100q", name)
	case found.Grant() != oauth.AuthorizationCode:
		return nil, problem.Conflict("the integration %q does not act for users, so it needs no consent", name)
	}
	access, err := found.Consent().Narrow(scopes, nil)
	if err != nil {
		return nil, err
	}
	asking := &call{Resolver: c.Resolver, client: c.Client, caller: outbound.ForTenant(tenant), integration: found}
	if err := asking.adopt(ctx, access); err != nil {
		return nil, err
	}
	return asking.server()
}

// forAPI keeps the server's refusal from reading as the API's own 401, which would mean a bad API token.
func forAPI(err error) error {
	if p := problem.As(err); p != nil && p.Status == http.StatusUnauthorized {
		p.Status = http.StatusBadGateway
	}
	return err
}
