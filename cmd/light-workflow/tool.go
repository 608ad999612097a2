package main

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
)

func toolCommand(a *app) *cobra.Command {
	list := &cobra.Command{Use: "list", Short: "List the routed tools", Args: takes(), ValidArgsFunction: cobra.NoFileCompletions}
	var paging client.Paging
	pagingFlags(list, &paging)
	a.remote(list, func(ctx context.Context, c *client.Client, _ []string) error {
		page, err := client.ListTools.Call(ctx, c, paging)
		if err != nil {
			return err
		}
		return printPage(a, page, []string{"TOOL", "ENDPOINT", "TARGET"}, toolRow)
	})

	retire := &cobra.Command{Use: "retire TOOL", Short: "Take a routed tool out of use", Args: takes("TOOL"), ValidArgsFunction: cobra.NoFileCompletions}
	a.remote(retire, func(ctx context.Context, c *client.Client, args []string) error {
		_, err := client.RetireTool.Call(ctx, c, client.RetireToolParams{Name: args[0]})
		if err == nil {
			a.Progress("Retired the tool %s", args[0])
		}
		return err
	})

	cmd := &cobra.Command{
		Use: "tool", Short: "List and retire routed tools", Long: "List and retire the routed tools of /mcp. apply publishes them.",
		Args: cobra.NoArgs, RunE: func(*cobra.Command, []string) error { return errors.New("say list or retire") },
	}
	cmd.AddCommand(list, retire)
	return cmd
}

func toolRow(t client.RoutedTool) []string {
	target := cmp.Or(t.EndpointID, t.TargetHost, strings.TrimSuffix(t.ServiceID+"."+t.EnvTag, "."))
	if t.Disabled {
		target += " (disabled)"
	}
	return []string{t.Name, t.Endpoint, target}
}
