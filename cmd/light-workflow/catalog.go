package main

import (
	"context"
	"errors"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/config"
	"github.com/light-workflow/light-workflow/internal/value"
)

func catalogCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "catalog",
		Short: "Find, read and retire agents, skills and tools",
		Long:  "Find, read and retire agents, skills and tools. apply publishes them. A KIND is agent, skill or tool.",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return errors.New("say search, show, revisions or retire") },
	}
	cmd.AddCommand(catalogSearchCommand(a), catalogShowCommand(a), catalogRevisionsCommand(a), catalogRetireCommand(a))
	return cmd
}

func catalogSearchCommand(a *app) *cobra.Command {
	var params client.SearchCatalogParams
	cmd := &cobra.Command{
		Use: "search [WORD...]", Short: "List the entries that match, the best first", Aliases: []string{"list"},
		Args: cobra.ArbitraryArgs, ValidArgsFunction: cobra.NoFileCompletions,
	}
	textFlag(cmd, &params.Kind, "kind", "KIND", "only agent, skill or tool")
	textFlag(cmd, &params.Tag, "tag", "TAG", "only those with this tag, or one below it")
	textFlag(cmd, &params.Agent, "agent", "NAME", "only this agent, its skills and their tools")
	textFlag(cmd, &params.Level, "level", "LEVEL", "how much the JSON shows: summary, detail or full")
	pagingFlags(cmd, &params.Paging)
	return a.remote(cmd, func(ctx context.Context, c *client.Client, words []string) error {
		params.Query = strings.Join(words, " ")
		page, err := client.SearchCatalog.Call(ctx, c, params)
		if err != nil {
			return err
		}
		return printPage(a, page, []string{"KIND", "NAME", "VERSION", "REVISION", "TAGS", "DESCRIPTION"}, func(e client.CatalogEntry) []string {
			return []string{e.Kind, e.Name, e.Version, strconv.Itoa(e.Revision), strings.Join(e.Tags, ", "), e.Description}
		})
	})
}

func catalogShowCommand(a *app) *cobra.Command {
	var params client.GetCatalogEntryParams
	cmd := &cobra.Command{Use: "show KIND NAME", Short: "Print all of one entry", Args: takes("KIND", "NAME"), ValidArgsFunction: cobra.NoFileCompletions}
	cmd.Flags().Var(config.Count(&params.Revision), "revision", "this revision, and not the active one")
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		params.Kind, params.Name = args[0], args[1]
		entry, err := client.GetCatalogEntry.Call(ctx, c, params)
		if err != nil {
			return err
		}
		return a.JSON(value.From(entry))
	})
}

func catalogRevisionsCommand(a *app) *cobra.Command {
	var params client.ListCatalogRevisionsParams
	cmd := &cobra.Command{Use: "revisions KIND NAME", Short: "List an entry's revisions", Args: takes("KIND", "NAME"), ValidArgsFunction: cobra.NoFileCompletions}
	pagingFlags(cmd, &params.Paging)
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		params.Kind, params.Name = args[0], args[1]
		page, err := client.ListCatalogRevisions.Call(ctx, c, params)
		if err != nil {
			return err
		}
		return printPage(a, page, []string{"REVISION", "ACTIVE", "PUBLISHED", "BY"}, func(r client.Revision) []string {
			return []string{strconv.Itoa(r.Revision), strconv.FormatBool(r.Active), terminal.Time(r.PublishedAt), r.PublishedBy}
		})
	})
}

func catalogRetireCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use: "retire KIND NAME", Short: "Take an entry out of use, and keep its revisions",
		Args: takes("KIND", "NAME"), ValidArgsFunction: cobra.NoFileCompletions,
	}
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		_, err := client.RetireCatalogEntry.Call(ctx, c, client.CatalogName{Kind: args[0], Name: args[1]})
		if err == nil {
			a.Progress("Retired the %s %s", args[0], args[1])
		}
		return err
	})
}
