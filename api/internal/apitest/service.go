// Package apitest runs the whole API for a test: the real engine, on a database of its own, behind a
// server on loopback. A package that uses it needs pgtest.Main.
package apitest

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"net/http/httptest"
	"sync"
	"testing"

	"github.com/light-workflow/light-workflow/api"
	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/credentials"
	"github.com/light-workflow/light-workflow/internal/egress"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/keyring"
	"github.com/light-workflow/light-workflow/internal/lightapi"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/pgtest"
	"github.com/light-workflow/light-workflow/store"
	"github.com/light-workflow/light-workflow/tasks"
	httpcall "github.com/light-workflow/light-workflow/tasks/http"
	"github.com/light-workflow/light-workflow/tasks/jsonrpc"
	lightapicall "github.com/light-workflow/light-workflow/tasks/lightapi"
	"github.com/light-workflow/light-workflow/tasks/livetest"
	"github.com/light-workflow/light-workflow/tasks/openapi"
)

// Tenant is where Service.User puts its users.
const Tenant = "acme"

// Options change a service. The zero value will do.
type Options struct {
	// Database is a PostgreSQL URL, in place of a new database.
	Database string
	// Beside makes the service another node of that one's cluster.
	Beside *Service
	// Services sends calls for a host to a base URL.
	Services map[string]string
	Engine   func(*engine.Config)
	API      func(*api.Config)
}

// Service is a running API. It stops with the test.
type Service struct {
	URL, Database string
	Config        api.Config
	Handler       *api.Handler
	Server        *httptest.Server

	t   testing.TB
	key []byte
	log lockedBuffer
}

var newDatabase = pgtest.Template(func(url string) error { return store.Migrate(context.Background(), url) })

// New starts a service whose workflows may call loopback servers.
func New(t testing.TB, options Options) *Service {
	t.Helper()
	s := &Service{t: t, Database: options.Database, key: keyring.NewKey()}
	if options.Beside != nil {
		s.Database, s.key = options.Beside.Database, options.Beside.key
	}
	if s.Database == "" {
		s.Database = newDatabase(t)
	}
	logger := slog.New(slog.NewTextHandler(&s.log, &slog.HandlerOptions{Level: slog.LevelDebug}))
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("the service's log:\n%.4000s", s.Log())
		}
	})

	stored, err := store.Open(t.Context(), store.Config{URL: s.Database, Key: s.key, MaxConns: 4, Logger: logger})
	check(t, err)
	t.Cleanup(stored.Close)
	s.Server = httptest.NewUnstartedServer(nil)
	s.URL = "http://" + s.Server.Listener.Addr().String()
	resolver := credentials.WithIntegrations(credentials.Config{Store: stored, PublicURL: s.URL, Logger: logger})
	t.Cleanup(resolver.Close)
	calls, err := outbound.New(outbound.Config{Egress: egress.Config{Rules: egress.Rules{Allow: []string{"127.0.0.1"}, Services: options.Services}}, Credentials: resolver})
	check(t, err)
	t.Cleanup(calls.Close)

	config := engine.Config{Store: stored, Keys: stored.Keys(), Types: []tasks.Type{jsonrpc.New(calls), openapi.New(calls), httpcall.New(calls)}, Logger: logger}
	if options.Engine != nil {
		options.Engine(&config)
	}
	endpoints, reporter := lightapi.NewCatalog(stored, limits.Default(), logger), livetest.New(stored)
	config.Types = append(config.Types, reporter, lightapicall.New(endpoints, config.Types))
	node, err := engine.Start(context.WithoutCancel(t.Context()), config)
	check(t, err)
	t.Cleanup(node.Stop)
	reporter.Use(node)

	s.Config = api.Config{Engine: node, Store: stored, LightAPI: endpoints, Limits: config.Limits, Logger: logger, Version: "test"}
	s.Config.Credentials = credentials.Consents{Resolver: resolver, Client: calls}
	if options.API != nil {
		options.API(&s.Config)
	}
	s.Handler, err = api.New(s.Config)
	check(t, err)
	s.Server.Config.Handler = s.Handler
	s.Server.Start()
	t.Cleanup(s.Server.Close)
	t.Cleanup(s.Handler.Drain)
	return s
}

// Workflow is the text of the workflow test.NAME, whose document is followed by body.
func Workflow(name, body string) string {
	return fmt.Sprintf("document: {dsl: 1.0.0, namespace: test, name: %s, version: 1.0.0}\n%s", name, body)
}

// Publish publishes Workflow(name, body) in Tenant, and returns its full name.
func (s *Service) Publish(name, body string) string {
	s.t.Helper()
	author := s.User(Tenant+"-publisher", identity.Author)
	return Must(s.t, author, client.CreateDefinition, client.CreateDefinitionParams{Definition: Workflow(name, body)}).Name
}

// Log is all that the store, the engine and the API have logged, at every level.
func (s *Service) Log() string {
	s.log.mu.Lock()
	defer s.log.mu.Unlock()
	return s.log.text.String()
}

type lockedBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
