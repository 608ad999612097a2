package main

import (
	"context"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/answers"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/source"
)

func answerCommand(a *app) *cobra.Command {
	var text, file, comment string
	cmd := a.taskCommand("answer ID --value VALUE | --file FILE", "Answer a task", "ID")
	cmd.Long = `Answer a task, and claim it if nobody has.

The task's mode says how the value is read: as text, as an option's value or label, as several of
those with commas between, or as a JSON or YAML object. With no value, the task's default is used.`
	cmd.Example = `  light-workflow answer ID --value APPROVED --comment 'Within budget'
  light-workflow answer ID --value '{amount: 120, currency: EUR}'
  light-workflow answer ID --file receipt.pdf`
	cmd.Flags().StringVar(&text, "value", "", "the answer, a `VALUE`; - reads it from stdin, which keeps it out of the shell's history")
	textFlag(cmd, &file, "file", "FILE", "upload this file as the answer")
	textFlag(cmd, &comment, "comment", "TEXT", "a comment on the answer")
	cmd.MarkFlagsMutuallyExclusive("value", "file")
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) (err error) {
		params := client.CompleteTaskParams{TaskID: args[0], Comment: comment}
		if file != "" {
			params.Value, err = answers.Upload(ctx, c, args[0], file)
		} else if cmd.Flags().Changed("value") {
			params.Value, err = a.readAnswer(ctx, c, args[0], text)
		}
		if err != nil {
			return err
		}
		return a.printTask(client.CompleteTask.Call(ctx, c, params))
	})
}

func (a *app) readAnswer(ctx context.Context, c *client.Client, id, text string) (any, error) {
	task, err := client.GetTask.Call(ctx, c, client.TaskParams{TaskID: id})
	if err != nil || text != "-" {
		return answers.Read(task, text), err
	}
	if keyboard := terminal.NewKeyboard(os.Stdin, a.Err); keyboard != nil {
		err = untilSignal(ctx, func(ctx context.Context) (err error) {
			text, err = keyboard.Line(ctx, terminal.Escape(task.Prompt)+" > ", task.Sensitive)
			return err
		})
		return answers.Read(task, text), err
	}
	piped, err := source.Read("stdin", os.Stdin, a.settings.Limits.ValueBytes)
	return answers.Read(task, strings.TrimSuffix(strings.TrimSuffix(string(piped), "\n"), "\r")), err
}
