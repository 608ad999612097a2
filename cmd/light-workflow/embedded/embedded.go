// Package embedded runs a whole node inside a program of yours, with task types of your own beside
// the built-in ones. The node is what `light-workflow serve` runs: examples/embed shows its use.
package embedded

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/http"
	"time"

	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/service"
	"github.com/light-workflow/light-workflow/internal/keyring"
	"github.com/light-workflow/light-workflow/tasks"
)

// Config is what a node is made of. DatabaseURL and Key are required.
type Config struct {
	DatabaseURL string
	// Key is the master key in base64, as in LIGHT_WORKFLOW_KEY. OldKeys are earlier ones, while you rotate.
	Key     string
	OldKeys []string
	// Types are your own task types. Every node on the database needs the same.
	Types []tasks.Type
	// File, if set, is a configuration file. Listening, TLS, loading files and the log level are your
	// program's business, so those settings are not used.
	File string
	// Logger is slog's default if nil.
	Logger *slog.Logger
}

// Node is a running node. It serves the API, the console and /mcp as an http.Handler.
type Node struct{ service *service.Service }

// Start migrates the database and joins its cluster. ctx bounds only that.
func Start(ctx context.Context, config Config) (*Node, error) {
	c := service.Config{
		Settings: service.NewSettings(), DatabaseURL: config.DatabaseURL, Types: config.Types,
		Logger: cmp.Or(config.Logger, slog.Default()), Version: "embedded",
	}
	var err error
	c.Key, err = keyring.ParseKey(config.Key)
	for _, text := range config.OldKeys {
		key, oldErr := keyring.ParseKey(text)
		c.OldKeys, err = append(c.OldKeys, key), errors.Join(err, oldErr)
	}
	if config.File != "" {
		err = errors.Join(err, c.ReadFile(config.File))
	}
	if err != nil {
		return nil, err
	}
	s, err := service.Start(ctx, c)
	if err != nil {
		return nil, err
	}
	return &Node{s}, nil
}

// ServeHTTP implements http.Handler. Serve it at the root of a host.
func (n *Node) ServeHTTP(w http.ResponseWriter, r *http.Request) { n.service.ServeHTTP(w, r) }

// NewToken makes an API token for a user of a tenant, as `light-workflow token create` does.
func (n *Node) NewToken(ctx context.Context, who tasks.Principal, life time.Duration) (string, error) {
	return n.service.NewToken(ctx, who, life)
}

// Stop ends the streams, hands the node's instances over, and disconnects. Call it before you shut your server down.
func (n *Node) Stop() { n.service.Stop() }
