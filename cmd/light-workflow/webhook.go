package main

import (
	"context"
	"errors"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/config"
)

func webhookCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "webhook",
		Short: "Set, list and delete webhooks",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return errors.New("say set, list or delete") },
	}
	cmd.AddCommand(webhookSetCommand(a), webhookListCommand(a), webhookDeleteCommand(a))
	return cmd
}

func webhookSetCommand(a *app) *cobra.Command {
	var params client.SetWebhookParams
	cmd := &cobra.Command{
		Use:   "set NAME URL --event TYPE...",
		Short: "Have events sent to a URL, signed",
		Long: `Have events sent to a URL, signed.

A new webhook is given a secret, which is printed this once. To choose the secret, or to replace
it, put it in LIGHT_WORKFLOW_WEBHOOK_SECRET.`,
		Example:           "  light-workflow webhook set chat https://chat.example.com/hook --event 'task.*'",
		Args:              takes("NAME", "URL"),
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	cmd.Flags().Var(&config.List{Items: &params.Events, Form: "TYPE"}, "event", "a type such as task.offered, or a beginning such as task.* (repeatable)")
	cobra.CheckErr(cmd.MarkFlagRequired("event"))
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		params.Name, params.URL, params.Secret = args[0], args[1], os.Getenv("LIGHT_WORKFLOW_WEBHOOK_SECRET")
		hook, err := client.SetWebhook.Call(ctx, c, params)
		if err != nil {
			return err
		}
		table := terminal.Table{{"Name", hook.Name}, {"URL", hook.URL}, {"Events", strings.Join(hook.Events, ", ")}}
		if hook.Secret != "" {
			table = append(table, []string{"Secret", hook.Secret})
		}
		return a.Result(hook, table)
	})
}

func webhookListCommand(a *app) *cobra.Command {
	var paging client.Paging
	cmd := &cobra.Command{Use: "list", Short: "List the webhooks, and how their latest delivery went", Args: takes()}
	pagingFlags(cmd, &paging)
	return a.remote(cmd, func(ctx context.Context, c *client.Client, _ []string) error {
		page, err := client.ListWebhooks.Call(ctx, c, paging)
		if err != nil {
			return err
		}
		return printPage(a, page, []string{"NAME", "URL", "EVENTS", "TRIED", "FAILURE"}, func(w client.Webhook) []string {
			return []string{w.Name, w.URL, strings.Join(w.Events, ","), terminal.Time(w.TriedAt), w.Failure}
		})
	})
}

func webhookDeleteCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{Use: "delete NAME", Short: "Remove a webhook, and drop what it has not delivered", Args: takes("NAME")}
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		_, err := client.DeleteWebhook.Call(ctx, c, client.DeleteWebhookParams{Name: args[0]})
		return err
	})
}
