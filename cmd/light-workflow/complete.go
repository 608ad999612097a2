package main

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/files"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
)

func completeFiles(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
	return files.Extensions, cobra.ShellCompDirectiveFilterFileExt
}

// completeFrom completes a first argument from the server. If that is slow or refuses, there is nothing to offer.
func (a *app) completeFrom(list func(context.Context, *client.Client) []cobra.Completion) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
		c, err := a.connect()
		if err != nil || len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		ctx, cancel := context.WithTimeout(cmd.Context(), 2*time.Second)
		defer cancel()
		return list(ctx, c), cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveKeepOrder
	}
}

func workflowNames(ctx context.Context, c *client.Client) (names []cobra.Completion) {
	page, _ := client.ListDefinitions.Call(ctx, c, client.ListDefinitionsParams{Paging: client.Paging{Limit: 1000}})
	for _, d := range page.Items {
		names = append(names, cobra.CompletionWithDesc(terminal.Escape(d.Name), terminal.Escape(d.Title)))
	}
	return names
}

func recentInstances(ctx context.Context, c *client.Client) (ids []cobra.Completion) {
	page, _ := client.ListInstances.Call(ctx, c, client.ListInstancesParams{})
	for _, i := range page.Items {
		ids = append(ids, cobra.CompletionWithDesc(terminal.Escape(i.ID), terminal.Escape(i.Name+" "+i.Status)))
	}
	return ids
}
