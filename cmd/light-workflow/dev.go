package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/datadir"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/files"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/service"
	"github.com/light-workflow/light-workflow/internal/keyring"
)

// localUser is who acts under run and dev.
const localUser = "admin"

func devCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "dev",
		Short: "Run the whole service on this machine",
		Long: `Run the whole service on loopback, with an embedded PostgreSQL.

Definitions and instances stay in the data folder from one start to the next. So does an admin
token, in the file 'token', where the other commands find it.`,
		Example:           "  light-workflow dev --load workflows/ --service api.example.com=http://localhost:9000",
		Args:              takes(),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              a.action(func(ctx context.Context, _ []string) error { return untilSignal(ctx, a.dev) }),
	}
	a.offer(cmd, a.settings.DataFlags, a.settings.LocalFlags, a.settings.ServiceFlags, a.settings.FileFlags, a.settings.PostgresFlags)
	return cmd
}

func (a *app) dev(ctx context.Context) (err error) {
	loaded, err := a.readLoad()
	secrets, secretsErr := files.ReadSecrets(a.settings.Secrets, a.settings.Limits)
	if err = errors.Join(err, badInput(secretsErr), a.loopbackOnly()); err != nil {
		return err
	}
	dir := a.dataDir()
	a.settings.Postgres.Progress = a.Err
	postgres, database, err := dir.DevDatabase(ctx, a.settings.Postgres)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, postgres.Close()) }()
	listener, err := a.listen()
	if err != nil {
		return err
	}
	defer listener.Close()
	a.settings.Listen = listener.Addr().String() // with the port that it was given, if it asked for any

	node, err := a.startDev(ctx, database)
	if err != nil {
		return err
	}
	defer node.Stop()
	err = load(ctx, node, secrets, loaded, func(p files.Published) {
		a.warn(p)
		a.Progress("Loaded %s %s %s from %s", p.Kind, p.Name, p.Version, p.Path)
	})
	if err != nil {
		return err
	}
	if err := node.AttachRunner(ctx, a.Err, func(err error) { a.Progress("%v", err) }); err != nil {
		return err
	}
	url := "http://" + listener.Addr().String()
	if err := keepToken(ctx, node, dir); err != nil {
		return err
	}
	withdraw, err := dir.Announce(url)
	if err != nil {
		return err
	}
	defer withdraw()
	a.Progress("Listening on %s", url)
	a.Progress("Sign in, once, at %s%s", url, node.SignInLink(localUser))
	a.Progress("The admin token is in %s. Ctrl-C stops.", dir.Path(datadir.Token))
	return node.Serve(ctx, listener)
}

func (a *app) startDev(ctx context.Context, database string) (*service.Service, error) {
	key, err := a.dataDir().MasterKey()
	if err != nil {
		return nil, err
	}
	config := a.nodeConfig(database, key)
	config.Local = true
	node, err := service.Start(ctx, config)
	if errors.Is(err, keyring.ErrWrongKey) {
		err = fmt.Errorf("%s is not the key of the data beside it: restore that file, or choose another --data-dir", a.dataDir().Path(datadir.Key))
	}
	return node, err
}

func keepToken(ctx context.Context, node *service.Service, dir datadir.Dir) error {
	token, err := dir.Read(datadir.Token)
	if err != nil {
		return err
	}
	if token, err = node.AdminToken(ctx, localUser, token); err != nil {
		return err
	}
	return dir.Write(datadir.Token, token)
}
