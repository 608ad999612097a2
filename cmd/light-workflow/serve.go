package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/files"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/service"
	"github.com/light-workflow/light-workflow/internal/keyring"
)

// gcPercent trades memory for speed. At Go's default a busy node spends a sixth of its time collecting a small heap.
const gcPercent = 200

func serveCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run the service on your PostgreSQL",
		Long: `Run one node of the service. Start more on the same database to scale out.

It needs DATABASE_URL, and LIGHT_WORKFLOW_KEY: 32 bytes in base64, the same on every node.
It migrates the database, and refuses one with a newer schema. Every request needs a token:
see 'light-workflow token create'. On SIGTERM it hands its instances over and exits.`,
		Example: `  export DATABASE_URL=postgres://user@host/workflows
  export LIGHT_WORKFLOW_KEY=$(cat key)   # once: openssl rand -base64 32 > key
  light-workflow serve --listen :8080 --config config.yaml`,
		Args:              takes(),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              a.action(func(ctx context.Context, _ []string) error { return untilSignal(ctx, a.serve) }),
	}
	a.offer(cmd, a.settings.ServiceFlags, a.settings.TLSFlags, a.settings.FileFlags, a.settings.DataFlags)
	return cmd
}

func (a *app) serve(ctx context.Context) error {
	database, databaseErr := databaseURL()
	key, keyErr := masterKey()
	old, oldErr := oldKeys()
	loaded, loadErr := a.readLoad()
	if err := errors.Join(databaseErr, keyErr, oldErr, loadErr, a.checkSettings()); err != nil {
		return err
	}
	listener, err := a.listen()
	if err != nil {
		return err
	}
	defer listener.Close()

	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	config := a.nodeConfig(database, key)
	config.OldKeys = old
	log := config.Logger
	listener, url, err := a.settings.TLS.Secure(listener, log)
	if err != nil {
		return badInput(err)
	}
	node, err := service.Start(ctx, config)
	if err != nil {
		return err
	}
	defer node.Stop()
	err = load(ctx, node, nil, loaded, func(p files.Published) {
		log.Info("loaded", "file", p.Path, "kind", p.Kind, "name", p.Name, "version", p.Version, "warnings", p.Warnings)
	})
	if err != nil {
		return err
	}
	debug.FreeOSMemory() // starting leaves garbage that an idle node would otherwise keep
	log.Info("listening", "url", url, "version", config.Version)
	defer log.Info("stopping")
	return node.Serve(ctx, listener)
}

func (a *app) checkSettings() error { return badInput(service.Config{Settings: a.settings}.Check()) }

func masterKey() ([]byte, error) {
	text := os.Getenv("LIGHT_WORKFLOW_KEY")
	if text == "" {
		return nil, badInput(errors.New("LIGHT_WORKFLOW_KEY is not set: make a key with 'openssl rand -base64 32', and keep it safe"))
	}
	key, err := keyring.ParseKey(text)
	if err != nil {
		return nil, badInput(fmt.Errorf("LIGHT_WORKFLOW_KEY: %w", err))
	}
	return key, nil
}
