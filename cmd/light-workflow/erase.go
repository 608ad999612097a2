package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
)

func eraseCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "erase ID",
		Short: "Delete for good an instance that has ended",
		Long: `Delete an instance that has ended, with its sub-workflows: their history, tasks, files, logs and
artifacts. It cannot be undone. The audit log keeps the instance's id, and who erased it.`,
		Args:              takes("ID"),
		ValidArgsFunction: a.completeFrom(recentInstances),
	}
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		erased, err := client.EraseInstance.Call(ctx, c, client.InstanceParams{InstanceID: args[0]})
		if err != nil {
			return err
		}
		return a.Result(erased, terminal.Table{{"Instances erased", fmt.Sprint(erased.Instances)}})
	})
}
