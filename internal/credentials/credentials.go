// Package credentials turns a call's authentication policy into what proves who is calling.
//
// A policy is written in the workflow, or names an integration that an admin applied. Either way it
// becomes an outbound.Credential, which is all that a task type sees.
package credentials

import (
	"cmp"
	"context"
	"crypto/tls"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/light-workflow/light-workflow/internal/catalog"
	"github.com/light-workflow/light-workflow/internal/credentials/grant"
	"github.com/light-workflow/light-workflow/internal/credentials/integration"
	"github.com/light-workflow/light-workflow/internal/credentials/token"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/keyring"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// Store is the part of store.Store that integrations need.
type Store interface {
	catalog.Store
	grant.Store
	Keys() *keyring.Keyring
	Secrets(ctx context.Context, tenant, namespace string, names []string) (map[string]any, error)

	Grant(ctx context.Context, tenant, integration, user string) (record.Grant, error)
	PutGrant(ctx context.Context, grant record.Grant, tokens record.GrantTokens) error
	SeedGrant(ctx context.Context, grant record.Grant, tokens record.GrantTokens) error
	RevokeGrant(ctx context.Context, who identity.Principal, grant record.Grant) (record.GrantTokens, error)
	PutConsent(ctx context.Context, consent record.Consent, span time.Duration) (expiry time.Time, err error)
	TakeConsent(ctx context.Context, tenant, integration, state string) (record.Consent, error)
}

// Config is what integrations need.
type Config struct {
	Store Store
	// PublicURL is where browsers and services reach the API. Without it there is no consent, and no JWT is signed.
	PublicURL string
	Logger    *slog.Logger
}

// Resolver implements outbound.Credentials. It is safe for concurrent use.
type Resolver struct {
	config       Config
	integrations *catalog.Cache[integrations]
	tokens       *token.Cache
	// identities spares each call the parsing of its certificates.
	identities *lru.Cache[string, *tls.Config]
}

// New returns a resolver of inline policies, which has no integrations.
func New() *Resolver { return WithIntegrations(Config{}) }

// WithIntegrations returns a resolver of every kind of policy.
func WithIntegrations(config Config) *Resolver {
	const identities = 256
	config.Logger = cmp.Or(config.Logger, slog.Default())
	config.PublicURL = strings.TrimRight(config.PublicURL, "/")
	r := &Resolver{config: config, tokens: token.NewCache(config.Logger)}
	r.identities, _ = lru.New[string, *tls.Config](identities) // fails only for a size below 1
	if config.Store != nil {
		r.integrations = catalog.New(config.Store, integration.Kind, compile, config.Logger)
	}
	return r
}

// Close waits for the tokens that are being fetched, so that a rotated refresh token is stored.
func (r *Resolver) Close() { r.tokens.Wait() }

// Resolve implements outbound.Credentials.
func (r *Resolver) Resolve(ctx context.Context, client *outbound.Client, caller outbound.Caller, target *url.URL) (_ outbound.Credential, err error) {
	c := &call{Resolver: r, client: client, caller: caller, target: target}
	if c.policy, err = inline(caller.Authentication, caller.Secrets); err != nil {
		return outbound.Credential{}, err
	}
	if c.policy.Integration != "" {
		return c.integrated(ctx)
	}
	return c.credential(ctx)
}

// storeFault passes a problem on. The store's own errors may hold addresses and SQL, so they go to the log.
func (r *Resolver) storeFault(ctx context.Context, err error) error {
	if err == nil || problem.As(err) != nil {
		return err
	}
	r.config.Logger.WarnContext(ctx, "credentials could not be read or stored", "error", err)
	p := problem.Runtime.New("the integration's secrets or grant could not be read or stored just now; the node has logged why")
	p.Status = http.StatusServiceUnavailable
	return p
}
