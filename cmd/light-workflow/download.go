package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/ask"
)

func downloadCommand(a *app) *cobra.Command {
	var fileID string
	cmd := a.taskCommand("download ID", "Write the file that a task was answered with to stdout", "ID")
	cmd.Example = "  light-workflow download ID > receipt.pdf"
	textFlag(cmd, &fileID, "file-id", "ID", "another of the task's files, as its trail names it")
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		// Whoever uploaded the file chose its name and its bytes, so neither gets to act here.
		if terminal.Is(a.Out) {
			return badInput(errors.New("a file is not written to a terminal: add > FILE"))
		}
		if fileID == "" {
			task, err := client.GetTask.Call(ctx, c, client.TaskParams{TaskID: args[0]})
			if err != nil {
				return err
			}
			if fileID = ask.FileID(task.Value); fileID == "" || task.Sensitive || ask.Mode(task.Mode) != ask.Upload {
				return fmt.Errorf("task %s shows no file as its answer", task.Name)
			}
		}
		return c.DownloadFile(ctx, args[0], fileID, a.Out)
	})
}
