package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
)

func verifyCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify ID",
		Short: "Check that an instance's history has not been changed",
		Long: `Check the chain of MACs over an instance's history. If it is broken, name the first commit
that was edited, removed or moved, and exit 1.`,
		Args:              takes("ID"),
		ValidArgsFunction: a.completeFrom(recentInstances),
	}
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		verdict, err := client.VerifyInstance.Call(ctx, c, client.InstanceParams{InstanceID: args[0]})
		if err != nil {
			return err
		}
		chain := "broken"
		if verdict.Intact {
			chain = "intact"
		}
		err = a.Result(verdict, terminal.Table{
			{"Chain", chain}, {"Sound commits", fmt.Sprint(verdict.Commits)}, {"Sound events", fmt.Sprint(verdict.Events)},
		})
		if err == nil && !verdict.Intact {
			return fmt.Errorf("the history does not verify: %s", verdict.Detail)
		}
		return err
	})
}
