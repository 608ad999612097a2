package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
)

func statusCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:               "status ID",
		Short:             "Show an instance, and what it is waiting on",
		Args:              takes("ID"),
		ValidArgsFunction: a.completeFrom(recentInstances),
	}
	var at int64
	cmd.Flags().Int64Var(&at, "at", 0, "show it as it was just after the event `SEQ`, with its context")
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		instance, err := client.GetInstance.Call(ctx, c, client.GetInstanceParams{InstanceID: args[0], At: at})
		if err != nil {
			return err
		}
		return a.printInstance(instance)
	})
}
