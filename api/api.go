// Package api serves an engine over HTTP: each operation as a REST route and as a JSON-RPC method.
//
// Package client declares the operations. A feature is a file here that gives them their handlers
// and says who may call them, and a line in features.
package api

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/http"

	"github.com/light-workflow/light-workflow/api/internal/auth"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/api/internal/session"
	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/agents"
	"github.com/light-workflow/light-workflow/internal/credentials"
	"github.com/light-workflow/light-workflow/internal/gateway"
	"github.com/light-workflow/light-workflow/internal/lightapi"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/models"
	"github.com/light-workflow/light-workflow/internal/router"
	"github.com/light-workflow/light-workflow/internal/rules"
	"github.com/light-workflow/light-workflow/internal/rulesets"
	"github.com/light-workflow/light-workflow/store"
)

var features = []func(*Handler){
	(*Handler).addDefinitions,
	(*Handler).addOutlines,
	(*Handler).addRules,
	(*Handler).addCatalog,
	(*Handler).addModelRoutes,
	(*Handler).addChat,
	(*Handler).addLightAPI,
	(*Handler).addLiveTests,
	(*Handler).addInstances,
	(*Handler).addRetry,
	(*Handler).addUpkeep,
	(*Handler).addEvents,
	(*Handler).addSend,
	(*Handler).addSchedules,
	(*Handler).addWorklist,
	(*Handler).addActivity,
	(*Handler).addWebhooks,
	(*Handler).addRunners,
	(*Handler).addTokens,
	(*Handler).addSecrets,
	(*Handler).addIntegrations,
	(*Handler).addGrants,
	(*Handler).addAudit,
	(*Handler).addTools,
	(*Handler).addHealth,
	(*Handler).addRPC,
}

// Config is what the API is made of. Engine and Store are required.
type Config struct {
	Engine *engine.Engine
	Store  *store.Store
	// Rules are the rule sets, shared with the task types. The default is those in Store.
	Rules *rulesets.Catalog
	// Credentials are the resolver and the client that the task types have. Without them, integrations
	// and grants are not served.
	Credentials credentials.Consents
	// LightAPI is the endpoints, shared in the same way.
	LightAPI *lightapi.Catalog
	// Models serves /v1/chat/completions. Without a driver, no route is open to it.
	Models models.Router
	// Issuers are the OIDC providers whose JWTs are taken beside API tokens.
	Issuers []Issuer
	SignIn  SignIn
	Tools   Tools
	// Limits are the engine's. They set the size of the largest request.
	Limits limits.Limits
	// MaxRequests bounds the requests, streams and sockets that are open. One tenant gets half at most.
	MaxRequests int
	Logger      *slog.Logger
	// Version is the product's, for the OpenAPI document.
	Version string
}

// Issuer is an OIDC provider, and how its claims name a user, their roles and their tenant.
type Issuer = auth.Issuer

// Handler is the API.
type Handler struct {
	config   Config
	auth     *auth.Authenticator
	sessions *session.Sessions
	registry *registry.Registry
	router   *router.Router
	gateway  *gateway.Gateway
	catalog  *agents.Catalog
	mux      *http.ServeMux

	draining context.Context
	drain    context.CancelFunc
	gate     *gate
}

// New returns the API. It starts nothing, and reaches nothing.
func New(config Config) (*Handler, error) { return build(config, features) }

func build(config Config, features []func(*Handler)) (*Handler, error) {
	if config.Engine == nil || config.Store == nil {
		return nil, errors.New("the API needs an engine and a store")
	}
	config.Limits = cmp.Or(config.Limits, limits.Default())
	config.Logger = cmp.Or(config.Logger, slog.Default())
	if config.Rules == nil {
		config.Rules = rulesets.New(config.Store, rules.NewEngine(config.Limits), config.Logger)
	}
	authenticator, err := auth.New(config.Store.Authenticate, config.Issuers, config.Logger)
	if err != nil {
		return nil, err
	}
	h := &Handler{config: config, auth: authenticator, registry: registry.New(config.Logger, store.IsOutage)}
	h.draining, h.drain = context.WithCancel(context.Background())
	h.gate = newGate(cmp.Or(config.MaxRequests, DefaultRequests), h.maxRequest())
	if err := h.openSessions(); err != nil {
		return nil, err
	}
	for _, add := range features {
		add(h)
	}
	if err := h.addREST(); err != nil {
		return nil, err
	}
	h.mount()
	return h, nil
}

// Drain ends the open streams and sockets, refuses new ones, and fails /readyz. Call it before
// http.Server.Shutdown, which would wait for the streams for ever.
func (h *Handler) Drain() { h.drain() }

// maxRequest leaves room for what JSON's escapes add to the largest value or definition.
func (h *Handler) maxRequest() int {
	return 2 * max(h.config.Limits.ValueBytes, h.config.Limits.DefinitionBytes)
}
