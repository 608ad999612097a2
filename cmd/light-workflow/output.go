package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/record"
)

func outputCommand(a *app) *cobra.Command {
	var follow bool
	cmd := &cobra.Command{Use: "output ID", Short: "Show what an instance's processes have written", Args: takes("ID"), ValidArgsFunction: a.completeFrom(recentInstances)}
	cmd.Flags().BoolVarP(&follow, "follow", "f", false, "go on until the instance has ended")
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		params := client.GetLogsParams{InstanceID: args[0]}
		for {
			for chunk, err := range client.All(ctx, c, client.GetLogs, params) {
				if err == nil {
					params.After, err = chunk.ID, a.printChunk(chunk)
				}
				if err != nil {
					return err
				}
			}
			if !follow {
				return nil
			}
			instance, err := client.GetInstance.Call(ctx, c, client.GetInstanceParams{InstanceID: args[0], Wait: "PT0.5S"})
			if err != nil {
				return err
			}
			follow = !record.Status(instance.Status).Ended()
		}
	})
}

// printChunk writes an entry for each line, so that a terminal is shown them escaped.
func (a *app) printChunk(chunk client.LogChunk) error {
	for line := range strings.Lines(chunk.Text) {
		chunk.Text = line
		if err := a.Entry(chunk, fmt.Sprintf("%4d  %s  %s", chunk.Execution, chunk.Stream, strings.TrimRight(line, "\r\n"))); err != nil {
			return err
		}
	}
	return nil
}

func artifactsCommand(a *app) *cobra.Command {
	var name string
	cmd := &cobra.Command{
		Use: "artifacts ID", Short: "List an instance's artifacts, or write one to stdout", Args: takes("ID"), ValidArgsFunction: a.completeFrom(recentInstances),
		Example: "  light-workflow artifacts ID --get dist/app.tar.gz > app.tar.gz",
	}
	textFlag(cmd, &name, "get", "NAME", "the artifact with this id, or the latest with this name")
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		page, err := client.ListArtifacts.Call(ctx, c, client.InstanceParams{InstanceID: args[0]})
		switch {
		case err != nil:
			return err
		case name == "":
			return printPage(a, page, []string{"NAME", "SIZE", "SHA-256", "STORED"}, func(s client.StoredArtifact) []string {
				return []string{s.Name, strconv.Itoa(s.Size), s.SHA256, terminal.Time(s.CreatedAt)}
			})
		case terminal.Is(a.Out):
			return badInput(errors.New("a file is not written to a terminal: add > FILE"))
		}
		for _, stored := range slices.Backward(page.Items) {
			if stored.Name == name || stored.ID == name {
				return c.DownloadArtifact(ctx, args[0], stored.ID, a.Out)
			}
		}
		return fmt.Errorf("instance %s has no artifact %q", args[0], name)
	})
}
