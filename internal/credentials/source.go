package credentials

import (
	"cmp"
	"context"
	"errors"
	"net/url"

	"github.com/light-workflow/light-workflow/internal/credentials/grant"
	"github.com/light-workflow/light-workflow/internal/credentials/integration"
	"github.com/light-workflow/light-workflow/internal/credentials/oauth"
	"github.com/light-workflow/light-workflow/internal/credentials/token"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// source says where the policy's tokens come from. It fetches none.
func (c *call) source(ctx context.Context) (token.Source, error) {
	key := token.Key{Tenant: c.tenant(), Source: "inline", Version: c.policy.version}
	if c.integration != nil {
		key.Source, key.Version = c.integration.SecretNamespace(), token.Digest(key.Version, c.integration.Revision)
	}
	if c.policy.JWT != nil {
		return c.signed(key)
	}
	server, err := c.server()
	if err != nil {
		return token.Source{}, err
	}
	key.Client, key.Scopes, key.Audiences = server.Client.ID, server.Scopes, server.Audiences
	switch signs := server.Subject.SignedFor != "" || server.Actor.SignedFor != ""; {
	case signs && c.integration == nil:
		return token.Source{}, problem.Configuration.New("only an integration can have a token signed, so signedFor cannot be used in a workflow")
	case signs && server.Grant == oauth.TokenExchange:
		return c.exchanged(key, server)
	case c.integration != nil && (server.Grant == oauth.AuthorizationCode || server.Grant == oauth.RefreshToken):
		return c.granted(ctx, key, server)
	}
	return token.Source{Key: key, Fetch: server.Fetch}, nil
}

// server is that of an oauth2 or oidc policy.
func (c *call) server() (*oauth.Server, error) {
	server := &oauth.Server{Settings: *cmp.Or(c.policy.OAuth2, c.policy.OIDC), Discovers: c.policy.OIDC != nil}
	if c.integration != nil {
		server.Scopes, server.Audiences = c.policy.Scopes, c.policy.Audiences
	}
	server.Scopes, server.Audiences = integration.Canonical(server.Scopes), integration.Canonical(server.Audiences)
	var secured outbound.Credential
	if c.policy.TLS != nil {
		var err error
		if secured.TLS, secured.TLSKey, err = c.tlsConfig(true); err != nil {
			return nil, err
		}
	}
	// A token serves many calls, so its request has none of one call's headers.
	server.Open = func(at *url.URL) *outbound.Session {
		return c.client.OpenWith(outbound.ForTenant(c.tenant()), at, secured)
	}
	return server, nil
}

// granted reads the grant for each call, so that a revocation holds on every node at once.
func (c *call) granted(ctx context.Context, key token.Key, server *oauth.Server) (_ token.Source, err error) {
	source := grant.Source{Store: c.config.Store, Server: server}
	if server.Grant == oauth.RefreshToken {
		source.Grant, err = c.ownGrant(ctx, server)
	} else {
		source.Grant, err = c.usersGrant(ctx, server)
	}
	if err != nil {
		return token.Source{}, c.storeFault(ctx, err)
	}
	key.Subject, key.Version = []string{source.Grant.User}, token.Digest(key.Version, source.Grant.ID.String())
	return token.Source{Key: key, Fetch: func(ctx context.Context, last token.Token) (token.Token, error) {
		got, err := source.Fetch(ctx, last)
		return got, c.storeFault(ctx, err)
	}}, nil
}

func (c *call) usersGrant(ctx context.Context, server *oauth.Server) (record.Grant, error) {
	user, err := c.user()
	if err != nil {
		return record.Grant{}, err
	}
	held, err := c.config.Store.Grant(ctx, c.tenant(), c.integration.Name, user)
	switch name := c.integration.Name; {
	case errors.Is(err, record.ErrNotFound):
		err = grant.Required(name, user, server.Scopes, "who has not given it")
	case err != nil:
	case held.Binding != binding(server):
		err = grant.Required(name, user, server.Scopes, "who gave it when it had another authorization server or client")
	case !grant.Covers(held.Scopes, server.Scopes):
		err = grant.Required(name, user, server.Scopes, "who gave it for fewer scopes than this call needs")
	}
	return held, err
}

// ownGrant keeps a refresh token that an admin gave as a grant, so that it can be rotated like a user's.
func (c *call) ownGrant(ctx context.Context, server *oauth.Server) (record.Grant, error) {
	seed := record.Grant{Tenant: c.tenant(), Integration: c.integration.Name, User: identity.Engine, Binding: binding(server)}
	held, err := c.config.Store.Grant(ctx, seed.Tenant, seed.Integration, seed.User)
	if err != nil && !errors.Is(err, record.ErrNotFound) || held.Binding == seed.Binding {
		return held, err
	}
	if err := c.config.Store.SeedGrant(ctx, seed, record.GrantTokens{Refresh: server.RefreshToken}); err != nil {
		return held, err
	}
	held, err = c.config.Store.Grant(ctx, seed.Tenant, seed.Integration, seed.User)
	if err == nil && held.Binding != seed.Binding {
		err = errors.New("another node has another revision of the integration")
	}
	return held, err
}

// binding ties a grant to the server and client that it is from. Changing an integration cannot then send it elsewhere.
func binding(server *oauth.Server) string {
	return token.Digest(server.Authority, server.Discovers, value.From(server.Endpoints), server.Client.ID, server.RefreshToken)
}

// user is whoever started the instance.
func (c *call) user() (string, error) {
	user := c.caller.Principal.User
	if user == "" || user == identity.Engine {
		return "", problem.Configuration.New("the integration %q acts for whoever started the instance, and no user did", c.integration.Name)
	}
	return user, nil
}
