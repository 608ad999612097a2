package main

import (
	"context"
	"errors"
	"log/slog"
	"os"

	"github.com/light-workflow/light-workflow/store"
)

func databaseURL() (string, error) {
	url := os.Getenv("DATABASE_URL")
	if url == "" {
		return "", badInput(errors.New("DATABASE_URL is not set: set it as in postgres://user:password@host/database"))
	}
	return url, nil
}

// openStore opens DATABASE_URL for a command that is no node, and so never upgrades it. The keys may be nil.
func (a *app) openStore(ctx context.Context, key []byte, oldKeys [][]byte) (*store.Store, error) {
	url, err := databaseURL()
	if err != nil {
		return nil, err
	}
	return store.Open(ctx, store.Config{URL: url, NoUpgrade: true, Key: key, OldKeys: oldKeys, Logger: a.logger(slog.LevelWarn)})
}
