package main

import (
	"context"
	"errors"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
)

func integrationCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "integration",
		Short: "List, show and retire integrations",
		Long:  "An integration says which credentials go to which services. Publish one with apply.",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return errors.New("say list, show or retire") },
	}
	cmd.AddCommand(integrationListCommand(a), integrationShowCommand(a), integrationRetireCommand(a))
	return cmd
}

func integrationListCommand(a *app) *cobra.Command {
	var paging client.Paging
	cmd := &cobra.Command{Use: "list", Short: "List the active integrations", Args: takes(), ValidArgsFunction: cobra.NoFileCompletions}
	pagingFlags(cmd, &paging)
	return a.remote(cmd, func(ctx context.Context, c *client.Client, _ []string) error {
		page, err := client.ListIntegrations.Call(ctx, c, paging)
		if err != nil {
			return err
		}
		return printPage(a, page, []string{"NAME", "REVISION", "APPLIED", "BY"}, func(i client.Integration) []string {
			return []string{i.Name, strconv.Itoa(i.Revision), terminal.Time(i.AppliedAt), i.AppliedBy}
		})
	})
}

func integrationShowCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{Use: "show NAME", Short: "Print an integration as it was applied", Args: takes("NAME"), ValidArgsFunction: cobra.NoFileCompletions}
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		found, err := client.GetIntegration.Call(ctx, c, client.IntegrationParams{Name: args[0]})
		if err != nil {
			return err
		}
		var lines terminal.Table
		for line := range strings.Lines(found.Definition) {
			lines = append(lines, []string{strings.TrimRight(line, "\r\n")})
		}
		return a.Result(found, lines)
	})
}

func integrationRetireCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{Use: "retire NAME", Short: "Stop workflows from using an integration", Args: takes("NAME"), ValidArgsFunction: cobra.NoFileCompletions}
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		_, err := client.RetireIntegration.Call(ctx, c, client.IntegrationParams{Name: args[0]})
		if err == nil {
			a.Progress("Retired the integration %s", args[0])
		}
		return err
	})
}
