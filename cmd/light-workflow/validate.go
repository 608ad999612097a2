package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/files"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
)

func validateCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "validate PATH...",
		Short: "Check files and folders, with no server",
		Long: `Check files and folders as apply would, with no server, database or network.

Every mistake goes to stderr as file:line:column: message, and the exit code is then 2.
The result says which data flow each workflow uses: pipe (jq) or context (CEL).`,
		Args:              takes("PATH..."),
		ValidArgsFunction: completeFiles,
		RunE:              a.action(func(_ context.Context, paths []string) error { return a.validate(paths) }),
	}
	a.offer(cmd, a.settings.FileFlags)
	return cmd
}

func (a *app) validate(paths []string) error {
	options := a.fileOptions()
	options.CheckOnly = true
	found, err := files.ReadValid(paths, options)
	table := terminal.Table{{"FILE", "KIND", "NAME", "VERSION", "FLOW", "RESULT"}}
	for _, f := range found {
		for _, warning := range f.Warnings {
			a.Progress("%s: warning: %s", warning.Location(), warning.Message)
		}
		verdict := "valid"
		if !f.Valid {
			verdict = "invalid"
		}
		table = append(table, []string{f.Path, f.Kind, f.Name, f.Version, f.Flow, verdict})
	}
	if len(found) == 0 {
		return badInput(err)
	}
	return errors.Join(badInput(err), a.Result(found, table))
}
