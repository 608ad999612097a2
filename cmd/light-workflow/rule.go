package main

import (
	"context"
	"errors"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
)

func ruleCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "rule",
		Short: "Test rules, and list and retire rule sets",
		Long:  "Test rules, and list and retire rule sets. apply publishes a set, and validate checks one.",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return errors.New("say test, list or retire") },
	}
	cmd.AddCommand(ruleTrialCommand(a), ruleListCommand(a), ruleRetireCommand(a))
	return cmd
}

func ruleListCommand(a *app) *cobra.Command {
	var params client.ListRuleSetsParams
	cmd := &cobra.Command{Use: "list", Short: "List the active rule sets", Args: takes(), ValidArgsFunction: cobra.NoFileCompletions}
	textFlag(cmd, &params.Name, "name", "NAME", "only this set")
	cmd.Flags().BoolVar(&params.AllRevisions, "all", false, "every revision, with those that are replaced or not approved")
	pagingFlags(cmd, &params.Paging)
	return a.remote(cmd, func(ctx context.Context, c *client.Client, _ []string) error {
		page, err := client.ListRuleSets.Call(ctx, c, params)
		if err != nil {
			return err
		}
		return printPage(a, page, []string{"NAME", "REVISION", "ACTIVE", "PUBLISHED", "BY"}, func(s client.RuleSet) []string {
			return []string{s.Name, strconv.Itoa(s.Revision), strconv.FormatBool(s.Active), terminal.Time(s.PublishedAt), s.PublishedBy}
		})
	})
}

func ruleRetireCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use: "retire NAME", Short: "Take a rule set out of use, and keep its revisions",
		Args: takes("NAME"), ValidArgsFunction: cobra.NoFileCompletions,
	}
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		_, err := client.RetireRuleSet.Call(ctx, c, client.RetireRuleSetParams{Name: args[0]})
		if err == nil {
			a.Progress("Retired the rule set %s", args[0])
		}
		return err
	})
}
