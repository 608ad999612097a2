package main

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/answers"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/ask"
	"github.com/light-workflow/light-workflow/internal/value"
)

func tasksCommand(a *app) *cobra.Command {
	var params client.ListTasksParams
	cmd := &cobra.Command{
		Use:   "tasks [ID]",
		Short: "List the tasks that wait for you, or show one",
		Long:  "List the tasks that wait for you, by priority and due time, or show one. An operator sees everyone's.",
		Example: `  light-workflow tasks --role manager --overdue
  light-workflow tasks --done --search invoice`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: a.completeFrom(waitingTasks),
	}
	textFlag(cmd, &params.Role, "role", "ROLE", "only those offered to this role")
	textFlag(cmd, &params.InstanceID, "instance", "ID", "only this instance's")
	textFlag(cmd, &params.Status, "status", "STATUS", "waiting (the default), completed, faulted, cancelled or all")
	textFlag(cmd, &params.Category, "category", "CODE", "only those with this categoryCode")
	textFlag(cmd, &params.Search, "search", "TEXT", "only those with this text in their prompt or name")
	cmd.Flags().BoolVar(&params.Mine, "mine", false, "those assigned to you by name, or claimed by you")
	cmd.Flags().BoolVar(&params.MyRoles, "my-roles", false, "those offered to your roles")
	cmd.Flags().BoolVar(&params.DoneByMe, "done", false, "those that you have answered")
	cmd.Flags().BoolVar(&params.Overdue, "overdue", false, "only those past their due time")
	pagingFlags(cmd, &params.Paging)
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		if len(args) == 1 {
			return a.printTask(client.GetTask.Call(ctx, c, client.TaskParams{TaskID: args[0]}))
		}
		page, err := client.ListTasks.Call(ctx, c, params)
		if err != nil {
			return err
		}
		return printPage(a, page, []string{"ID", "TASK", "STATUS", "PRIORITY", "DUE", "CLAIMED", "PROMPT"}, func(t client.Task) []string {
			return []string{t.ID, t.Name, statusOfTask(t), strconv.Itoa(t.Priority), terminal.Time(t.DueAt), t.ClaimedBy, terminal.Shorten(t.Prompt, 60)}
		})
	})
}

func statusOfTask(t client.Task) string {
	switch {
	case t.Overdue:
		return "overdue"
	case t.TimedOut:
		return "timed out"
	}
	return t.Status
}

// printTask prints the result of an operation on a task.
func (a *app) printTask(t client.Task, err error) error {
	if err != nil {
		return err
	}
	var table terminal.Table
	row := func(label string, v any) {
		if text := value.Text(v); text != "" {
			table = append(table, []string{label, terminal.Shorten(text, 2000)})
		}
	}
	row("ID", t.ID)
	row("Task", t.Name+" of "+t.Workflow+" "+t.Version)
	row("Status", statusOfTask(t))
	// The prompt is what is being decided, such as a rule set's text, so none of it is left out.
	label := "Prompt"
	for line := range strings.SplitSeq(strings.TrimRight(t.Prompt, "\n"), "\n") {
		table, label = append(table, []string{label, line}), ""
	}
	row("Purpose", value.At(t.Explain, "purpose"))
	row("Mode", t.Mode)
	for _, option := range t.Options {
		row("Option", answers.Describe(option))
	}
	row("Default", t.Default)
	row("Schema", t.Schema)
	row("Data", t.Input)
	row("Offered to", ask.Assignment(t.Assignment).Audience())
	row("Excludes", strings.Join(t.Assignment.Exclude, ", "))
	row("Claimed by", t.ClaimedBy)
	row("Due", terminal.Time(t.DueAt))
	row("Answer", t.Value)
	for _, step := range t.Trail {
		row(terminal.Time(step.Time), describeStep(step))
	}
	return a.Result(t, table)
}

func describeStep(step client.TaskStep) string {
	text := strings.TrimPrefix(step.Type, "task.") + " by " + step.Actor
	if to := (ask.Assignment{User: step.User, Role: step.Role}).Audience(); to != "" {
		text += " to " + to
	}
	if step.File != nil {
		text += fmt.Sprintf(": %s, %d bytes, as %s", step.File.Name, step.File.Size, step.File.ID)
	}
	if step.Comment != "" {
		text += ": " + step.Comment
	}
	return text
}

func waitingTasks(ctx context.Context, c *client.Client) (ids []cobra.Completion) {
	page, _ := client.ListTasks.Call(ctx, c, client.ListTasksParams{})
	for _, t := range page.Items {
		ids = append(ids, cobra.CompletionWithDesc(terminal.Escape(t.ID), terminal.Escape(terminal.Shorten(t.Prompt, 60))))
	}
	return ids
}
