// Package service puts a node together: the store, the engine with its task types, and the API.
package service

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"slices"

	"github.com/light-workflow/light-workflow/api"
	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/agents"
	"github.com/light-workflow/light-workflow/internal/credentials"
	"github.com/light-workflow/light-workflow/internal/gateway"
	"github.com/light-workflow/light-workflow/internal/lightapi"
	"github.com/light-workflow/light-workflow/internal/models"
	"github.com/light-workflow/light-workflow/internal/models/sdk"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/rules"
	"github.com/light-workflow/light-workflow/internal/rulesets"
	"github.com/light-workflow/light-workflow/internal/tokenize"
	"github.com/light-workflow/light-workflow/internal/webhook"
	"github.com/light-workflow/light-workflow/store"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/livetest"
)

// Config is the settings, and what the command adds to them.
type Config struct {
	*Settings
	// Address is where the API listens, or nil if it is not served.
	Address     net.Addr
	DatabaseURL string
	Key         []byte
	OldKeys     [][]byte
	// Local lets workflows call loopback and private addresses.
	Local bool
	// SoleUser is as in engine.Config. Only run sets it, and a node that has one schedules nothing.
	SoleUser string
	// Types are task types beside the built-in ones.
	Types  []tasks.Type
	Logger *slog.Logger
	// Level, if set, is that of Logger, and follows the command log-level.
	Level   *slog.LevelVar
	Version string
}

// publicURL has no default for serve, which is seldom reached at the address that it listens on.
func (c Config) publicURL() string {
	if c.PublicURL == "" && c.Local {
		return "http://" + c.Listen
	}
	return c.PublicURL
}

// Check finds what is wrong between settings that are each in order, before anything is started.
func (c Config) Check() error {
	return errors.Join(c.Tracing.Check(), api.CheckSignIn(c.Issuers, c.signIn()))
}

// Service is a running node. It is reachable once Serve or AsAdmin is called.
type Service struct {
	config Config
	store  *store.Store
	api    *api.Handler
	server *http.Server
	// stops undo the steps of Start, and run in reverse.
	stops []func()
}

// Start migrates the database and joins its cluster.
func Start(ctx context.Context, config Config) (*Service, error) {
	s := &Service{config: config}
	if err := s.assemble(ctx); err != nil {
		s.Stop()
		return nil, err
	}
	return s, nil
}

func (s *Service) assemble(ctx context.Context) (err error) {
	c := s.config
	flush, err := c.Tracing.Start(ctx, "light-workflow", c.Version, c.Logger)
	if err != nil {
		return err
	}
	s.atStop(flush)
	s.store, err = store.Open(ctx, store.Config{URL: c.DatabaseURL, Key: c.Key, OldKeys: c.OldKeys, MaxConns: c.MaxConnections, Logger: c.Logger})
	if err != nil {
		return err
	}
	s.atStop(s.store.Close)
	s.keepUp(ctx)

	resolver := credentials.WithIntegrations(credentials.Config{Store: s.store, PublicURL: c.publicURL(), Logger: c.Logger})
	policy := c.Egress
	policy.Private = c.Local
	out, err := outbound.New(outbound.Config{Egress: policy, Limits: c.Limits, Credentials: resolver})
	if err != nil {
		return err
	}
	s.atStop(out.Close)
	s.atStop(resolver.Close)
	s.store.DeliverWebhooks(func(ctx context.Context, d webhook.Delivery) error { return webhook.Send(ctx, out, d) })

	// The listener closes after the engine has stopped, so /readyz says no for as long as the hand-over takes.
	s.server = newServer(c.Logger)
	s.atStop(s.closeServer)

	compiler := rules.NewEngine(c.Limits)
	compiler.Ceiling = c.MaxRuleProfile
	ruleSets := rulesets.New(s.store, compiler, c.Logger)
	endpoints, reporter := lightapi.NewCatalog(s.store, c.Limits, c.Logger), livetest.New(s.store)
	vault := tokenize.NewVault(s.store, s.store.Keys())

	if c.MockAgents && c.SoleUser == "" { // a sole user has just asked for it, and reads the steps where this would go
		c.Logger.WarnContext(ctx, "agents are mocked: every agent task gives its mockOutput")
	}
	own := gateway.NewOwn(c.Address, c.PublicURL)
	types := taskTypes(supplies{
		outbound: out, own: own, rules: ruleSets, endpoints: endpoints, reporter: reporter, vault: vault, limits: c.Limits,
		agents: agents.NewCatalog(s.store, c.Limits, c.Logger), mockAgents: c.MockAgents,
	})

	node, err := engine.Start(ctx, engine.Config{
		Store: s.store, Keys: s.store.Keys(), Types: append(slices.Clip(types), c.Types...), Fetch: out.Fetch,
		Limits: c.Limits, Logger: c.Logger, Version: c.Version,
		MaxInstances: c.MaxInstances, MaxCalls: c.MaxCalls, MaxBacklog: c.MaxBacklog, ShutdownGrace: c.ShutdownGrace, SoleUser: c.SoleUser,
		RunnerCeiling: c.Runner.Ceiling, RunnerFallback: c.runnerFallback(),
		NoSchedules: c.SoleUser != "",
	})
	if err != nil {
		return err
	}
	s.atStop(node.Stop)
	reporter.Use(node)

	handler, err := api.New(api.Config{
		Models: models.Router{Driver: sdk.Complete, Outbound: out}, MaxRequests: c.MaxRequests,
		Engine: node, Store: s.store, Rules: ruleSets, LightAPI: endpoints, Issuers: c.Issuers, SignIn: c.signIn(), Limits: c.Limits, Logger: c.Logger, Version: c.Version,
		Credentials: credentials.Consents{Resolver: resolver, Client: out},
		Tools:       api.Tools{Types: types, Outbound: out, Own: own, PublicURL: c.PublicURL, CallsPerSecond: c.MaxToolCalls},
	})
	if err != nil {
		return err
	}
	s.api, s.server.Handler = handler, handler
	s.atStop(handler.Drain)
	return nil
}

func (s *Service) atStop(stop func()) { s.stops = append(s.stops, stop) }

// Stop fails readiness, ends the streams, hands the node's instances over, and disconnects.
func (s *Service) Stop() {
	for _, stop := range slices.Backward(s.stops) {
		stop()
	}
}
