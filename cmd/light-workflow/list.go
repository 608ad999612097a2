package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/config"
)

var statuses = []string{"pending", "running", "waiting", "suspended", "completed", "faulted", "cancelled"}

func listCommand(a *app) *cobra.Command {
	var params client.ListInstancesParams
	cmd := &cobra.Command{
		Use:               "list",
		Short:             "List instances, newest first",
		Example:           "  light-workflow list --name shop.order --status faulted",
		Args:              takes(),
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	textFlag(cmd, &params.Name, "name", "NAME", "only this workflow's")
	cmd.Flags().Var(config.Text(&params.Status, "STATUS", checkStatus), "status", "only those that are "+strings.Join(statuses, ", "))
	textFlag(cmd, &params.CorrelationID, "correlation-id", "ID", "only those started with this correlation id")
	pagingFlags(cmd, &params.Paging)
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("name", a.completeFrom(workflowNames)))
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("status", cobra.FixedCompletions(statuses, cobra.ShellCompDirectiveNoFileComp)))
	return a.remote(cmd, func(ctx context.Context, c *client.Client, _ []string) error {
		page, err := client.ListInstances.Call(ctx, c, params)
		if err != nil {
			return err
		}
		return printPage(a, page, []string{"ID", "WORKFLOW", "VERSION", "STATUS", "STARTED", "BY"}, func(i client.Instance) []string {
			return []string{i.ID, i.Name, i.Version, i.Status, terminal.Time(i.StartedAt), i.StartedBy}
		})
	})
}

func checkStatus(status string) error {
	if !slices.Contains(statuses, status) {
		return fmt.Errorf("expected one of %s", strings.Join(statuses, ", "))
	}
	return nil
}
