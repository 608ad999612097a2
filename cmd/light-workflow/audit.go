package main

import (
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/config"
	"github.com/light-workflow/light-workflow/internal/value"
)

func auditCommand(a *app) *cobra.Command {
	var params client.ListAuditParams
	cmd := &cobra.Command{
		Use:               "audit",
		Short:             "List the changes to definitions, tokens, secrets and keys, newest first",
		Example:           "  light-workflow audit --action secret --since 2026-01-01",
		Args:              takes(),
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	textFlag(cmd, &params.Actor, "actor", "USER", "only this user's")
	textFlag(cmd, &params.Action, "action", "ACTION", "only an action such as secret.set, or a kind such as secret")
	textFlag(cmd, &params.Subject, "subject", "NAME", "only what was done to this")
	cmd.Flags().Var(config.Scalar(&params.Since, "TIME", parseTime, terminal.Time), "since", "only at or after this time")
	cmd.Flags().Var(config.Scalar(&params.Until, "TIME", parseTime, terminal.Time), "until", "only before this time")
	pagingFlags(cmd, &params.Paging)
	return a.remote(cmd, func(ctx context.Context, c *client.Client, _ []string) error {
		page, err := client.ListAudit.Call(ctx, c, params)
		if err != nil {
			return err
		}
		return printPage(a, page, []string{"TIME", "ACTOR", "ACTION", "SUBJECT", "DETAIL"}, func(e client.AuditEntry) []string {
			return []string{terminal.Time(e.Time), e.Actor, e.Action, e.Subject, terminal.Shorten(value.Text(e.Detail), 120)}
		})
	})
}

// parseTime takes a time with no zone as local, which is how tables show it.
func parseTime(text string) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, time.DateTime, time.DateOnly} {
		if t, err := time.ParseInLocation(layout, text, time.Local); err == nil {
			return t, nil
		}
	}
	return time.Time{}, errors.New("expected a date such as 2026-01-31, or a time such as 2026-01-31T09:00:00Z")
}
