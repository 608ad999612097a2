package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/identity"
)

func logsCommand(a *app) *cobra.Command {
	var follow bool
	var after int64
	cmd := &cobra.Command{
		Use:               "logs ID",
		Short:             "Show an instance's events",
		Long:              "Show an instance's events, one a line. As JSON, each line is a whole event with its data.",
		Args:              takes("ID"),
		ValidArgsFunction: a.completeFrom(recentInstances),
	}
	cmd.Flags().BoolVarP(&follow, "follow", "f", false, "go on until the instance has ended")
	cmd.Flags().Int64Var(&after, "after", 0, "only events whose seq is above `SEQ`")
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		events := client.All(ctx, c, client.GetEvents, client.GetEventsParams{InstanceID: args[0], After: after})
		if follow {
			events = c.Follow(ctx, args[0], after)
		}
		for event, err := range events {
			if err == nil {
				err = a.Entry(event, eventLine(event))
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func eventLine(e client.Event) string {
	parts := []string{fmt.Sprintf("%4d  %s  %-18s", e.Seq, e.Time.Local().Format("2006-01-02 15:04:05.000"), e.Type), e.Name, terminal.Detail(e)}
	if e.Actor != identity.Engine {
		parts = append(parts, "by "+e.Actor)
	}
	parts = slices.DeleteFunc(parts, func(part string) bool { return part == "" })
	return strings.TrimRight(strings.Join(parts, "  "), " ")
}
