package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/files"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/config"
)

func secretCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "secret",
		Short: "Set, list and delete secrets",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return errors.New("say set, list or delete") },
	}
	cmd.AddCommand(secretSetCommand(a), secretListCommand(a), secretDeleteCommand(a))
	return cmd
}

func secretSetCommand(a *app) *cobra.Command {
	var (
		params     client.SetSecretParams
		path       string
		structured bool
	)
	cmd := &cobra.Command{
		Use:   "set NAME",
		Short: "Store a secret, which can never be read back",
		Long: `Store a secret, in place of any of that name. Its value comes from stdin or a file, less one
line break at its end. On a terminal it is asked for, and not shown.`,
		Example: `  light-workflow secret set stripe --namespace billing < key.txt
  light-workflow secret set crm --structured --from-file crm.yaml`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) > 1 || len(args) == 1 && strings.Contains(args[0], "=") {
				return errors.New("give only a name: a value here would stay in your shell's history, so it comes from stdin or --from-file")
			}
			return takes("NAME")(cmd, args)
		},
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	textFlag(cmd, &path, "from-file", "FILE", "read the value from this file")
	cmd.Flags().BoolVar(&structured, "structured", false, "read the value as JSON or YAML, and not as text")
	cmd.Flags().Var(&config.List{Items: &params.Namespaces, Form: "NAMESPACE"}, "namespace", "grant it only to these (repeatable; default all)")
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) (err error) {
		params.Name = args[0]
		if params.Value, err = a.readSecret(path, structured); err != nil {
			return badInput(err)
		}
		secret, err := client.SetSecret.Call(ctx, c, params)
		if err != nil {
			return err
		}
		return a.Result(secret, terminal.Table{secretHeading, secretRow(secret)})
	})
}

func (a *app) readSecret(path string, structured bool) (any, error) {
	if path != "" && path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		return files.ReadSecret(path, file, structured, a.settings.Limits)
	}
	if !terminal.Is(os.Stdin) {
		return files.ReadSecret("stdin", os.Stdin, structured, a.settings.Limits)
	}
	typed, err := a.askUnseen("Value: ")
	if err != nil {
		return nil, err
	}
	return files.ReadSecret("stdin", strings.NewReader(typed), structured, a.settings.Limits)
}

// askUnseen reads in raw mode, where Ctrl-C is a key. As a signal it would leave the echo off.
func (a *app) askUnseen(prompt string) (string, error) {
	before, err := term.MakeRaw(int(os.Stdin.Fd()))
	if err != nil {
		return "", err
	}
	defer term.Restore(int(os.Stdin.Fd()), before) //nolint:errcheck // a terminal that has gone needs no restoring
	typed, err := term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{os.Stdin, a.Err}, "").ReadPassword(prompt)
	if err != nil {
		return "", errors.New("no value was given")
	}
	return typed, nil
}

func secretListCommand(a *app) *cobra.Command {
	var paging client.Paging
	cmd := &cobra.Command{Use: "list", Short: "List the secrets, without their values", Args: takes(), ValidArgsFunction: cobra.NoFileCompletions}
	pagingFlags(cmd, &paging)
	return a.remote(cmd, func(ctx context.Context, c *client.Client, _ []string) error {
		page, err := client.ListSecrets.Call(ctx, c, paging)
		if err != nil {
			return err
		}
		return printPage(a, page, secretHeading, secretRow)
	})
}

func secretDeleteCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{Use: "delete NAME", Short: "Remove a secret", Args: takes("NAME"), ValidArgsFunction: cobra.NoFileCompletions}
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		_, err := client.DeleteSecret.Call(ctx, c, client.DeleteSecretParams{Name: args[0]})
		if err == nil {
			a.Progress("Deleted the secret %s", args[0])
		}
		return err
	})
}

// setSecrets stores those of --secrets.
func setSecrets(ctx context.Context, c *client.Client, secrets []client.SetSecretParams) error {
	for _, secret := range secrets {
		if _, err := client.SetSecret.Call(ctx, c, secret); err != nil {
			return fmt.Errorf("--secrets: %w", err)
		}
	}
	return nil
}

var secretHeading = []string{"NAME", "NAMESPACES", "UPDATED", "BY"}

func secretRow(s client.Secret) []string {
	return []string{s.Name, cmp.Or(strings.Join(s.Namespaces, ","), "(all)"), terminal.Time(s.UpdatedAt), s.UpdatedBy}
}
