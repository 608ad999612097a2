package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
)

func claimCommand(a *app) *cobra.Command {
	return a.onTask("claim", "Reserve a task, so that nobody else answers it", client.ClaimTask)
}

func releaseCommand(a *app) *cobra.Command {
	return a.onTask("release", "Give up the claim on a task", client.ReleaseTask)
}

func (a *app) onTask(name, short string, operation client.Operation[client.TaskParams, client.Task]) *cobra.Command {
	return a.remote(a.taskCommand(name+" ID", short, "ID"), func(ctx context.Context, c *client.Client, args []string) error {
		return a.printTask(operation.Call(ctx, c, client.TaskParams{TaskID: args[0]}))
	})
}

// taskCommand begins a command whose first argument is a task.
func (a *app) taskCommand(use, short string, args ...string) *cobra.Command {
	return &cobra.Command{Use: use, Short: short, Args: takes(args...), ValidArgsFunction: a.completeFrom(waitingTasks)}
}

func delegateCommand(a *app) *cobra.Command {
	var params client.DelegateTaskParams
	cmd := a.taskCommand("delegate ID --user USER | --role ROLE", "Offer a task to another user or role instead", "ID")
	textFlag(cmd, &params.User, "user", "USER", "who gets it")
	textFlag(cmd, &params.Role, "role", "ROLE", "the role that gets it")
	textFlag(cmd, &params.Comment, "comment", "TEXT", "why")
	cmd.MarkFlagsOneRequired("user", "role")
	cmd.MarkFlagsMutuallyExclusive("user", "role")
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		params.TaskID = args[0]
		return a.printTask(client.DelegateTask.Call(ctx, c, params))
	})
}

func commentCommand(a *app) *cobra.Command {
	cmd := a.taskCommand("comment ID TEXT", "Add a comment to a task", "ID", "TEXT")
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		return a.printTask(client.CommentTask.Call(ctx, c, client.CommentTaskParams{TaskID: args[0], Comment: args[1]}))
	})
}
