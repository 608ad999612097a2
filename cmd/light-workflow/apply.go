package main

import (
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/files"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
)

func applyCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "apply PATH...",
		Short: "Publish files and folders",
		Long: `Publish files, with the local documents that they refer to. A file's content tells its kind.

In a folder, hidden files, *.test.yaml and files of no known kind are passed over.
Nothing is sent unless every file is valid. Applying the same files again changes nothing.`,
		Example:           "  light-workflow apply workflows/",
		Args:              takes("PATH..."),
		ValidArgsFunction: completeFiles,
	}
	a.remote(cmd, a.apply)
	a.offer(cmd, a.settings.FileFlags)
	return cmd
}

func (a *app) apply(ctx context.Context, c *client.Client, paths []string) error {
	found, err := files.ReadValid(paths, a.fileOptions())
	if err != nil {
		return badInput(err)
	}
	var published []files.Published
	table := terminal.Table{{"FILE", "KIND", "NAME", "VERSION"}}
	err = files.Publish(ctx, c, found, func(p files.Published) {
		a.warn(p)
		published, table = append(published, p), append(table, []string{p.Path, p.Kind, p.Name, p.Version})
	})
	if len(published) == 0 {
		return err
	}
	return errors.Join(err, a.Result(published, table))
}

// warn prints the server's warnings on a file as validate prints its own.
func (a *app) warn(p files.Published) {
	for _, warning := range p.Warnings {
		a.Progress("%s%s", p.Path, strings.Replace(strings.TrimPrefix(warning, p.Path), ": ", ": warning: ", 1))
	}
}
