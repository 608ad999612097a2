package main

import (
	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/config"
)

func pagingFlags(cmd *cobra.Command, paging *client.Paging) {
	paging.Limit = 100
	cmd.Flags().Var(config.Count(&paging.Limit), "limit", "the most to list, up to 1000")
	textFlag(cmd, &paging.Cursor, "cursor", "CURSOR", "go on from the nextCursor of the page before")
}

// printPage prints a page as the API gives it, or as a table of the rows that its items make.
func printPage[T any](a *app, page client.Page[T], heading []string, row func(T) []string) error {
	table := terminal.Table{heading}
	for _, item := range page.Items {
		table = append(table, row(item))
	}
	err := a.Result(page, table)
	if page.NextCursor != "" {
		a.Progress("There are more: add --cursor %s", page.NextCursor)
	}
	return err
}
