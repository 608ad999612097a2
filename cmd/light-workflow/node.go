package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/files"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/service"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
)

// This file holds what run, dev and serve share.

// untilSignal does work with a context that ends at Ctrl-C or SIGTERM. A second signal kills.
func untilSignal(ctx context.Context, work func(context.Context) error) error {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)
	err := work(ctx)
	if ctx.Err() != nil && (errors.Is(err, context.Canceled) || errors.Is(err, context.Cause(ctx))) {
		return errors.New("interrupted")
	}
	return err
}

func (a *app) nodeConfig(databaseURL string, key []byte) service.Config {
	level := &slog.LevelVar{}
	level.Set(a.settings.LogLevel)
	return service.Config{
		Settings: a.settings, Address: a.address, DatabaseURL: databaseURL, Key: key,
		Logger: a.logger(level), Level: level, Version: productVersion(),
	}
}

// logger writes text to a terminal, and JSON to whatever collects logs.
func (a *app) logger(level slog.Leveler) *slog.Logger {
	options := &slog.HandlerOptions{Level: level}
	if terminal.Is(a.Err) {
		return slog.New(slog.NewTextHandler(a.Err, options))
	}
	return slog.New(slog.NewJSONHandler(a.Err, options))
}

func (a *app) listen() (net.Listener, error) {
	listener, err := net.Listen("tcp", a.settings.Listen)
	if err != nil {
		return nil, fmt.Errorf("%w: choose another address with --listen", err)
	}
	a.address = listener.Addr()
	return listener, nil
}

// loopbackOnly is for run and dev, whose workflows may call this machine's own services.
func (a *app) loopbackOnly() error {
	if host, _, _ := net.SplitHostPort(a.settings.Listen); host != "localhost" && !net.ParseIP(host).IsLoopback() {
		return badInput(fmt.Errorf("run and dev listen only on loopback, and %s is not: use 127.0.0.1:PORT, or serve", a.settings.Listen))
	}
	return nil
}

// readLoad checks the files of --load, before anything is started.
func (a *app) readLoad() ([]files.File, error) {
	loaded, err := files.ReadValid(a.settings.Load, a.fileOptions())
	return loaded, badInput(err)
}

func load(ctx context.Context, node *service.Service, secrets []client.SetSecretParams, loaded []files.File, done func(files.Published)) error {
	if len(secrets)+len(loaded) == 0 {
		return nil
	}
	return node.AsAdmin(ctx, service.CommandLine, time.Hour, func(c *client.Client) error {
		if err := setSecrets(ctx, c, secrets); err != nil {
			return err
		}
		return files.Publish(ctx, c, loaded, done)
	})
}
