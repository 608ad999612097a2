package service

import (
	"errors"
	"log/slog"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/light-workflow/light-workflow/api"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/datadir"
	"github.com/light-workflow/light-workflow/internal/config"
	"github.com/light-workflow/light-workflow/internal/egress"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/postgres"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/rules"
	"github.com/light-workflow/light-workflow/internal/tracing"
)

// Settings are what flags and the configuration file can say. One file serves every command, and
// each command offers as flags the groups that it uses.
type Settings struct {
	Listen, Tenant string
	PublicURL      string
	Load           []string
	MockAgents     bool
	Secrets        string
	Egress         egress.Config
	Issuers        []api.Issuer
	SignIn         api.SignIn
	Limits         limits.Limits
	MaxRuleProfile rules.Profile
	LogLevel       slog.Level
	DataDir        string
	Postgres       postgres.Options
	Runner         RunnerSettings
	TLS            TLS
	Tracing        tracing.Settings

	Retention       record.Retention
	TenantRetention map[string]record.Retention

	MaxInstances, MaxCalls, MaxConnections int
	MaxBacklog, MaxRequests, MaxToolCalls  int
	ShutdownGrace                          time.Duration

	// The groups of flags.
	ServiceFlags, TLSFlags, LocalFlags, PostgresFlags, DataFlags, FileFlags *pflag.FlagSet

	inFile []config.Setting
}

// NewSettings returns the defaults, with flags that change them.
func NewSettings() *Settings {
	s := &Settings{
		Listen: "127.0.0.1:8080", Tenant: "default", Limits: limits.Default(), DataDir: datadir.Default(),
		MaxRuleProfile: rules.Standard, MaxInstances: 4096, MaxCalls: 1024, MaxToolCalls: api.DefaultToolCalls, ShutdownGrace: 10 * time.Second,
		MaxBacklog: 10_000, MaxRequests: api.DefaultRequests,
		ServiceFlags: newFlags(), TLSFlags: newFlags(), LocalFlags: newFlags(), PostgresFlags: newFlags(), DataFlags: newFlags(), FileFlags: newFlags(),
	}
	f := s.ServiceFlags
	f.Var(config.Text(&s.Listen, "ADDR", checkAddress), "listen", "where the API listens")
	f.Var(config.Text(&s.PublicURL, "URL", checkPublicURL), "public-url", "where browsers and services reach the API, for consent and signed JWTs")
	config.MarkPath(f.VarPF(&config.List{Items: &s.Load, Form: "PATH"}, "load", "", "apply this file or folder at start (repeatable)"))
	f.Var(config.Text(&s.Tenant, "NAME", nil), "tenant", "the tenant of --load, and of run's and dev's user")
	f.AddFlagSet(egressFlags(&s.Egress.Rules))
	f.BoolVar(&s.MockAgents, "mock-agents", false, "answer every agent task with its mockOutput, and ask no model")
	f.Var(config.Scalar(&s.LogLevel, "LEVEL", ParseLevel, formatLevel), "log-level", "debug, info, warn or error")
	s.Tracing.AddFlags(f)
	f.AddFlagSet(retentionFlags(&s.Retention))
	f.Var(config.Duration(&s.ShutdownGrace), "shutdown-grace", "how long calls in flight may finish at shutdown")
	f.Var(config.Count(&s.MaxInstances), "max-instances", "instances in this node's memory")
	f.Var(config.Count(&s.MaxCalls), "max-calls", "calls that this node has in flight")
	f.Var(config.Count(&s.MaxBacklog), "max-backlog", "instances of one tenant that may wait for room before its starts get 429")
	f.Var(config.Count(&s.MaxRequests), "max-requests", "requests, streams and sockets that are open on this node")
	f.Var(config.Count(&s.MaxToolCalls), "max-tool-calls", "MCP tool calls that one user may make on this node in a second")
	f.Var(config.Count(&s.MaxConnections), "max-connections", "database connections for queries (default 10, or the URL's pool_max_conns)")
	f.Var(config.Duration(&s.Limits.ExpressionTime), "max-expression-time", "time for one expression")
	f.Var(config.Size(&s.Limits.ExpressionMemory), "max-expression-memory", "memory for one expression")
	f.Var(config.Count(&s.Limits.Branches), "max-branches", "branches open at once in an instance")
	f.Var(config.Count(&s.Limits.Events), "max-events", "events in an instance")
	f.Var(config.Count(&s.Limits.SubWorkflowDepth), "max-sub-workflow-depth", "nesting of sub-workflows")
	f.Var(config.Size(&s.Limits.FileBytes), "max-file-size", "size of a file that is uploaded to a task")
	f.Var(config.Scalar(&s.MaxRuleProfile, "PROFILE", rules.ParseProfile, rules.Profile.String), "max-rule-profile", "strict, standard or internal-admin: the most that a rule may ask for")

	f = s.TLSFlags
	config.MarkPath(f.VarPF(config.Text(&s.TLS.Cert, "FILE", nil), "tls-cert", "", "serve HTTPS with this certificate chain, in PEM"))
	config.MarkPath(f.VarPF(config.Text(&s.TLS.Key, "FILE", nil), "tls-key", "", "that certificate's private key, in PEM"))

	f = s.FileFlags
	f.Var(config.Size(&s.Limits.DefinitionBytes), "max-definition-size", "size of a definition")
	f.Var(config.Count(&s.Limits.DefinitionDepth), "max-definition-depth", "nesting of a definition")
	f.Var(config.Size(&s.Limits.ValueBytes), "max-value-size", "size of one input, output, context or response")
	f.Var(config.Count(&s.Limits.ValueDepth), "max-value-depth", "nesting of one value")

	config.MarkPath(s.DataFlags.VarPF(config.Text(&s.DataDir, "DIR", nil), "data-dir", "", "where dev and run keep their data; also LIGHT_WORKFLOW_DATA_DIR"))
	config.MarkVariable(s.DataFlags.Lookup("data-dir"), "LIGHT_WORKFLOW_DATA_DIR")

	config.MarkPath(s.LocalFlags.VarPF(config.Text(&s.Secrets, "FILE", nil), "secrets", "", "set the secrets in this map of names to values, in YAML or JSON"))
	s.Runner.addFlags(s.ServiceFlags, s.LocalFlags)

	f = s.PostgresFlags
	config.MarkPath(f.VarPF(config.Text(&s.Postgres.Binaries, "DIR", nil), "postgres-bin", "", "the folder of postgres and initdb (default: an installed one, or a download)"))
	f.Var(config.Text(&s.Postgres.Mirror, "URL", nil), "postgres-mirror", "where to download PostgreSQL from, if none is installed")
	return s
}

// All is every group of flags.
func (s *Settings) All() *pflag.FlagSet {
	all := newFlags()
	for _, group := range []*pflag.FlagSet{s.ServiceFlags, s.TLSFlags, s.LocalFlags, s.PostgresFlags, s.DataFlags, s.FileFlags} {
		all.AddFlagSet(group)
	}
	return all
}

// Show lists the settings in force, with secrets masked.
func (s *Settings) Show() []config.Setting { return config.Show(s.All(), s.inFile) }

// ReadFile lays a configuration file beneath the flags that were given.
func (s *Settings) ReadFile(path string) (err error) {
	s.inFile, err = config.Load(path, s.All(), config.Sections{
		"tenants": s.readTenants,
		"oidc":    s.readIssuers,
		"signIn":  s.readSignIn,
	})
	return err
}

func newFlags() *pflag.FlagSet {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.SortFlags = false
	return flags
}

func checkAddress(address string) error {
	_, port, err := net.SplitHostPort(address)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		return errors.New("expected HOST:PORT, such as 127.0.0.1:8080, or :8080 for every interface")
	}
	return nil
}

func checkPublicURL(text string) error {
	if u, err := outbound.ParseURL(text); err != nil || u.User != nil || strings.ContainsAny(text, "?#") {
		return errors.New("expected an http or https URL with no user or query, such as https://workflows.example.com")
	}
	return nil
}

// ParseLevel reads a log level.
func ParseLevel(text string) (level slog.Level, err error) {
	if level.UnmarshalText([]byte(text)) != nil {
		err = errors.New("expected debug, info, warn or error")
	}
	return level, err
}

func formatLevel(level slog.Level) string { return strings.ToLower(level.String()) }
