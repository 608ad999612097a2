package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
)

func liveTestCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "live-test",
		Short: "Run the tests of LightAPI documents against real services",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return errors.New("say run, list or results") },
	}
	cmd.AddCommand(liveRunCommand(a), liveListCommand(a), liveResultsCommand(a))
	return cmd
}

func environmentFlag(cmd *cobra.Command, environment *string) {
	textFlag(cmd, environment, "environment", "NAME", "one of the document's environments (default: the test's own)")
}

func liveListCommand(a *app) *cobra.Command {
	var params client.ListLiveTestsParams
	cmd := &cobra.Command{
		Use: "list [PREFIX]", Short: "List tests, with the pass rate and duration of their last 100 runs",
		Args: cobra.MaximumNArgs(1), ValidArgsFunction: cobra.NoFileCompletions,
	}
	environmentFlag(cmd, &params.Environment)
	pagingFlags(cmd, &params.Paging)
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		if len(args) > 0 {
			params.Under = args[0]
		}
		page, err := client.ListLiveTests.Call(ctx, c, params)
		if err != nil {
			return err
		}
		return printPage(a, page, []string{"TEST", "ENVIRONMENT", "RUNS", "PASSED", "MEDIAN", "LAST"}, func(t client.LiveTest) []string {
			if t.Last == nil || t.PassRate == nil {
				return []string{t.ID, t.Environment, "0", "", "", ""}
			}
			return []string{t.ID, t.Environment, strconv.Itoa(t.Runs), fmt.Sprintf("%.0f%%", *t.PassRate*100), terminal.Elapsed(millis(t.MedianMillis)), t.Last.Result}
		})
	})
}

func liveResultsCommand(a *app) *cobra.Command {
	var params client.ListLiveTestRunsParams
	cmd := &cobra.Command{Use: "results TEST", Short: "List a test's results, newest first", Args: takes("TEST"), ValidArgsFunction: cobra.NoFileCompletions}
	environmentFlag(cmd, &params.Environment)
	pagingFlags(cmd, &params.Paging)
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		params.Test = args[0]
		page, err := client.ListLiveTestRuns.Call(ctx, c, params)
		if err != nil {
			return err
		}
		return printPage(a, page, []string{"INSTANCE", "STARTED", "RESULT", "TIME", "FAILURE"}, func(r client.LiveTestRun) []string {
			return []string{r.InstanceID, terminal.Time(r.StartedAt), r.Result, terminal.Elapsed(millis(r.Millis)), terminal.Shorten(r.Failure, 100)}
		})
	})
}

func millis(n int) time.Duration { return time.Duration(n) * time.Millisecond }
