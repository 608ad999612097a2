package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/datadir"
)

// remote makes cmd a client of a server, with do as its work.
func (a *app) remote(cmd *cobra.Command, do func(ctx context.Context, c *client.Client, args []string) error) *cobra.Command {
	textFlag(cmd, &a.url, "url", "URL", "the server; also LIGHT_WORKFLOW_URL (default: the dev that is running)")
	a.offer(cmd, a.settings.DataFlags)
	cmd.RunE = a.action(func(ctx context.Context, args []string) error {
		c, err := a.connect()
		if err != nil {
			return err
		}
		err = do(ctx, c, args)
		if failure, ok := errors.AsType[*net.OpError](err); ok && failure.Op == "dial" {
			return fmt.Errorf("cannot reach the server (%w): check that it runs, and --url or LIGHT_WORKFLOW_URL", failure)
		}
		return err
	})
	return cmd
}

// connect sends dev's token to dev alone, and never to another server that a URL names.
func (a *app) connect() (*client.Client, error) {
	url, token := cmp.Or(a.url, os.Getenv("LIGHT_WORKFLOW_URL")), os.Getenv("LIGHT_WORKFLOW_TOKEN")
	if url == "" || token == "" {
		dev, err := a.dataDir().DevURL()
		if url = cmp.Or(url, dev); err == nil && token == "" && dev != "" && sameServer(url, dev) {
			token, err = a.dataDir().Read(datadir.Token)
		}
		if err != nil {
			return nil, err
		}
	}
	if url == "" {
		return nil, badInput(errors.New("there is no server to talk to: start 'light-workflow dev', or set LIGHT_WORKFLOW_URL and LIGHT_WORKFLOW_TOKEN"))
	}
	c, err := client.New(url, token, nil)
	if err == nil && token == "" {
		err = errors.New("there is no token for this server: set LIGHT_WORKFLOW_TOKEN to one from 'light-workflow token create'")
	}
	return c, badInput(err)
}

func sameServer(url, dev string) bool {
	return strings.Replace(strings.TrimRight(url, "/"), "//localhost:", "//127.0.0.1:", 1) == dev
}
