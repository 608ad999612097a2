package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/service"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/config"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/store"
)

func tokenCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "token",
		Short: "Create, list and revoke API tokens",
		Long:  "Create, list and revoke API tokens, directly on DATABASE_URL. It needs no server and no token.",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return errors.New("say create, list or revoke") },
	}
	cmd.AddCommand(tokenCreateCommand(a), tokenListCommand(a), tokenRevokeCommand(a))
	return cmd
}

func tokenCreateCommand(a *app) *cobra.Command {
	var (
		user  string
		roles []string
		life  = 90 * 24 * time.Hour
	)
	cmd := &cobra.Command{
		Use:     "create --tenant TENANT --user USER [--role ROLE]...",
		Short:   "Make a token, and print only that",
		Example: "  export LIGHT_WORKFLOW_TOKEN=$(light-workflow token create --tenant acme --user ada --role admin)",
		Args:    takes(),
	}
	textFlag(cmd, &user, "user", "USER", "whose token it is")
	cmd.Flags().Var(&config.List{Items: &roles, Form: "ROLE", Check: checkRole}, "role", "author, operator, admin, runner, or a business role (repeatable)")
	cmd.Flags().Var(config.Duration(&life), "expires-in", "how long it lasts")
	cobra.CheckErr(cmd.MarkFlagRequired("user"))
	return a.onDatabase(cmd, func(ctx context.Context, s *store.Store, who identity.Principal, _ []string) error {
		if slices.Contains(roles, identity.Runner) && len(roles) > 1 {
			return badInput(errors.New("a runner has no other role: make two tokens"))
		}
		text, _, err := s.CreateToken(ctx, who, user, roles, time.Now().Add(life))
		if err == nil {
			_, err = fmt.Fprintln(a.Out, text)
		}
		return err
	})
}

func checkRole(role string) error {
	if strings.Contains(role, ",") {
		return errors.New("give one role to each --role")
	}
	return nil
}

func tokenListCommand(a *app) *cobra.Command {
	var paging client.Paging
	cmd := &cobra.Command{Use: "list --tenant TENANT", Short: "List a tenant's tokens, newest first", Args: takes()}
	pagingFlags(cmd, &paging)
	return a.onDatabase(cmd, func(ctx context.Context, s *store.Store, who identity.Principal, _ []string) error {
		found, err := s.ListTokens(ctx, who.Tenant, record.Paging(paging))
		if err != nil {
			return err
		}
		page := client.Page[client.Token]{Items: []client.Token{}, NextCursor: found.NextCursor}
		for _, token := range found.Items {
			page.Items = append(page.Items, shownToken(token))
		}
		return printPage(a, page, tokenHeading, tokenRow)
	})
}

func tokenRevokeCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{Use: "revoke ID --tenant TENANT", Short: "End a token, on every node at once", Args: takes("ID")}
	return a.onDatabase(cmd, func(ctx context.Context, s *store.Store, who identity.Principal, args []string) error {
		id, err := uuid.Parse(args[0])
		if err != nil {
			// It is not repeated, since it may be the token's text.
			return badInput(errors.New("that is not a token's id: 'light-workflow token list' shows them"))
		}
		token, err := s.RevokeToken(ctx, who, id)
		if errors.Is(err, record.ErrNotFound) {
			return fmt.Errorf("the tenant %s has no token %s", who.Tenant, id)
		} else if err != nil {
			return err
		}
		shown := shownToken(token)
		return a.Result(shown, terminal.Table{tokenHeading, tokenRow(shown)})
	})
}

// onDatabase makes cmd work on one tenant of DATABASE_URL.
func (a *app) onDatabase(cmd *cobra.Command, do func(context.Context, *store.Store, identity.Principal, []string) error) *cobra.Command {
	who := identity.Principal{User: service.CommandLine}
	textFlag(cmd, &who.Tenant, "tenant", "TENANT", "the tenant")
	cobra.CheckErr(cmd.MarkFlagRequired("tenant"))
	cmd.ValidArgsFunction = cobra.NoFileCompletions
	cmd.RunE = a.action(func(ctx context.Context, args []string) error {
		s, err := a.openStore(ctx, nil, nil)
		if err != nil {
			return err
		}
		defer s.Close()
		return do(ctx, s, who, args)
	})
	return cmd
}

var tokenHeading = []string{"ID", "USER", "ROLES", "CREATED", "EXPIRES", "REVOKED"}

func tokenRow(t client.Token) []string {
	return []string{t.ID, t.User, strings.Join(t.Roles, ","), terminal.Time(t.CreatedAt), terminal.Time(t.ExpiresAt), terminal.Time(t.RevokedAt)}
}

func shownToken(t record.Token) client.Token {
	return client.Token{
		ID: t.ID.String(), User: t.User, Roles: t.Roles, CreatedBy: t.CreatedBy,
		CreatedAt: t.CreatedAt, ExpiresAt: t.ExpiresAt, RevokedAt: t.RevokedAt,
	}
}
