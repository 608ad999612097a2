package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/files"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
)

func retryCommand(a *app) *cobra.Command {
	var (
		params    client.RetryInstancesParams
		inputFile string
	)
	cmd := &cobra.Command{
		Use:   "retry (ID | --name NAME)",
		Short: "Resume faulted instances at the task that failed",
		Long: `Resume a faulted instance at the task that failed, keeping the work that it had finished.
With --name, retry every faulted instance of that workflow that matches the other filters.`,
		Example:           "  light-workflow retry ID --input corrected.json\n  light-workflow retry --name shop.order --task charge --version latest",
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: a.completeFrom(recentInstances),
	}
	textFlag(cmd, &inputFile, "input", "FILE", "the failed task's corrected input, or in context flow what to merge into the context; - is stdin")
	textFlag(cmd, &params.Version, "version", "VERSION", "go on in this version of the workflow, or in the latest")
	textFlag(cmd, &params.Name, "name", "NAME", "all faulted instances of this workflow")
	textFlag(cmd, &params.Task, "task", "TASK", "only those that failed in a task of this name")
	textFlag(cmd, &params.CorrelationID, "correlation-id", "ID", "only those with this correlation id")
	textFlag(cmd, &params.StartedBy, "started-by", "USER", "only those that this user started")
	a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) (err error) {
		if inputFile != "" {
			if params.Input, err = files.ReadInput(inputFile, os.Stdin, a.settings.Limits); err != nil {
				return badInput(err)
			}
		}
		switch {
		case len(args) == 0 && params.Name != "":
			return a.retryAll(ctx, c, params)
		case len(args) == 0 || params.Name+params.Task+params.CorrelationID+params.StartedBy != "":
			return badInput(errors.New("give either an instance's ID, or --name with any other filters"))
		}
		instance, err := client.RetryInstance.Call(ctx, c, client.RetryInstanceParams{InstanceID: args[0], Input: params.Input, Version: params.Version})
		if err != nil {
			return err
		}
		return a.printInstance(instance)
	})
	a.offer(cmd, a.settings.FileFlags)
	return cmd
}

func (a *app) retryAll(ctx context.Context, c *client.Client, params client.RetryInstancesParams) (failure error) {
	all, refused := []client.Retried{}, 0
	table := terminal.Table{{"ID", "VERSION", "STATUS", "REFUSED"}}
	for retried, err := range client.All(ctx, c, client.RetryInstances, params) {
		if failure = err; err != nil {
			break
		}
		reason := ""
		if retried.Refusal != nil {
			reason, refused = retried.Refusal.Detail, refused+1
		}
		all, table = append(all, retried), append(table, []string{retried.ID, retried.Version, retried.Status, reason})
	}
	if failure == nil && refused > 0 {
		failure = fmt.Errorf("%d of %d instances could not be retried", refused, len(all))
	}
	return errors.Join(a.Result(all, table), failure)
}
