package main

import (
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/config"
)

func grantCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "grant",
		Short: "Let an integration act for you, or stop it",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return errors.New("say give, list or revoke") },
	}
	cmd.AddCommand(grantGiveCommand(a), grantListCommand(a), grantRevokeCommand(a))
	return cmd
}

func grantGiveCommand(a *app) *cobra.Command {
	var params client.BeginConsentParams
	cmd := &cobra.Command{Use: "give INTEGRATION", Short: "Print the URL at which you consent", Args: takes("INTEGRATION"), ValidArgsFunction: cobra.NoFileCompletions}
	cmd.Flags().Var(&config.List{Items: &params.Scopes, Form: "SCOPE"}, "scope", "consent only to these (repeatable; default all)")
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		params.Integration = args[0]
		consent, err := client.BeginConsent.Call(ctx, c, params)
		if err != nil {
			return err
		}
		a.Progress("Open this in your own browser by %s. It works once.", terminal.Time(consent.ExpiresAt))
		return a.Result(consent, terminal.Table{{consent.URL}})
	})
}

func grantListCommand(a *app) *cobra.Command {
	var params client.ListGrantsParams
	cmd := &cobra.Command{Use: "list", Short: "List the integrations that may act for you", Args: takes(), ValidArgsFunction: cobra.NoFileCompletions}
	cmd.Flags().BoolVar(&params.All, "all", false, "list every user's (for admins)")
	pagingFlags(cmd, &params.Paging)
	return a.remote(cmd, func(ctx context.Context, c *client.Client, _ []string) error {
		page, err := client.ListGrants.Call(ctx, c, params)
		if err != nil {
			return err
		}
		return printPage(a, page, []string{"INTEGRATION", "USER", "SCOPES", "GIVEN"}, func(g client.Grant) []string {
			return []string{g.Integration, g.User, strings.Join(g.Scopes, " "), terminal.Time(g.GivenAt)}
		})
	})
}

func grantRevokeCommand(a *app) *cobra.Command {
	var params client.RevokeGrantParams
	cmd := &cobra.Command{Use: "revoke INTEGRATION", Short: "Stop an integration from acting for you", Args: takes("INTEGRATION"), ValidArgsFunction: cobra.NoFileCompletions}
	textFlag(cmd, &params.User, "user", "USER", "revoke this user's (for admins)")
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		params.Integration = args[0]
		revoked, err := client.RevokeGrant.Call(ctx, c, params)
		if err != nil {
			return err
		}
		a.Progress("Revoked the grant to %s", args[0])
		if !revoked.ServerTold {
			a.Progress("Its authorization server did not confirm that, so withdraw it there too")
		}
		return nil
	})
}
