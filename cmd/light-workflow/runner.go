package main

import (
	"context"
	"errors"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
)

var runnerHeading = []string{"NAME", "STATE", "ONLINE", "LEASES", "SANDBOX", "SEEN", "REASON"}

func runnerRow(r client.Runner) []string {
	return []string{r.Name, r.State, strconv.FormatBool(r.Online), strconv.Itoa(r.Leases), r.Setup.Sandbox, terminal.Time(r.SeenAt), r.Reason}
}

func runnerCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "runner",
		Short: "List, drain, quarantine and release runners",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return errors.New("say list, drain, quarantine or release") },
	}
	cmd.AddCommand(runnerListCommand(a),
		runnerMoveCommand(a, "drain", client.DrainRunner),
		runnerMoveCommand(a, "quarantine", client.QuarantineRunner),
		runnerMoveCommand(a, "release", client.ReleaseRunner))
	return cmd
}

func runnerListCommand(a *app) *cobra.Command {
	var paging client.Paging
	cmd := &cobra.Command{Use: "list", Short: client.ListRunners.Summary, Args: takes()}
	pagingFlags(cmd, &paging)
	return a.remote(cmd, func(ctx context.Context, c *client.Client, _ []string) error {
		page, err := client.ListRunners.Call(ctx, c, paging)
		if err != nil {
			return err
		}
		return printPage(a, page, runnerHeading, runnerRow)
	})
}

func runnerMoveCommand(a *app, verb string, move client.Operation[client.RunnerParams, client.Runner]) *cobra.Command {
	var reason string
	cmd := &cobra.Command{Use: verb + " NAME", Short: move.Summary, Args: takes("NAME"), ValidArgsFunction: cobra.NoFileCompletions}
	textFlag(cmd, &reason, "reason", "TEXT", "why, for the list and the audit log")
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		r, err := move.Call(ctx, c, client.RunnerParams{Name: args[0], Reason: reason})
		if err != nil {
			return err
		}
		return a.Result(r, terminal.Table{runnerHeading, runnerRow(r)})
	})
}
