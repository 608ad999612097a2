package main

import (
	"context"
	"errors"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/lightapi"
	"github.com/light-workflow/light-workflow/internal/value"
)

func lightAPICommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "lightapi",
		Short: "Import, look up and retire endpoint descriptions",
		Long:  "Import, look up and retire endpoint descriptions. apply publishes them.",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return errors.New("say import, list, show, skills, documents or retire")
		},
	}
	cmd.AddCommand(importCommand(a), endpointListCommand(a), endpointShowCommand(a), endpointSkillsCommand(a), documentsCommand(a), retireDocumentCommand(a))
	return cmd
}

func levelFlag(cmd *cobra.Command, level *string) {
	textFlag(cmd, level, "level", "LEVEL", "how much to show: "+strings.Join(lightapi.Levels, ", "))
}

func endpointListCommand(a *app) *cobra.Command {
	var params client.ListOperationsParams
	cmd := &cobra.Command{Use: "list [WORD...]", Short: "List endpoints, or those that mention all the words", ValidArgsFunction: cobra.NoFileCompletions}
	textFlag(cmd, &params.Namespace, "namespace", "NAMESPACE", "only this namespace's")
	textFlag(cmd, &params.Tag, "tag", "TAG", "only those with this tag")
	textFlag(cmd, &params.Group, "group", "GROUP", "only those in this capability group")
	textFlag(cmd, &params.Lifecycle, "lifecycle", "STAGE", "only those that are draft, active, deprecated or retired")
	levelFlag(cmd, &params.Level)
	pagingFlags(cmd, &params.Paging)
	return a.remote(cmd, func(ctx context.Context, c *client.Client, words []string) error {
		params.Query = strings.Join(words, " ")
		page, err := client.ListOperations.Call(ctx, c, params)
		if err != nil {
			return err
		}
		return printPage(a, page, []string{"ENDPOINT", "VISIBILITY", "SUMMARY"}, func(e client.Endpoint) []string {
			return []string{value.Text(e["endpointId"]), value.Text(e["visibility"]), terminal.Shorten(value.Text(e["summary"]), 80)}
		})
	})
}

func endpointShowCommand(a *app) *cobra.Command {
	var params client.GetOperationParams
	cmd := &cobra.Command{Use: "show ENDPOINT", Short: "Show an endpoint", Args: takes("ENDPOINT"), ValidArgsFunction: cobra.NoFileCompletions}
	levelFlag(cmd, &params.Level)
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		params.EndpointID = args[0]
		endpoint, err := client.GetOperation.Call(ctx, c, params)
		if err != nil {
			return err
		}
		return a.JSON(value.From(endpoint))
	})
}

func endpointSkillsCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{Use: "skills ENDPOINT...", Short: "Publish endpoints as skills", Args: takes("ENDPOINT..."), ValidArgsFunction: cobra.NoFileCompletions}
	return a.remote(cmd, func(ctx context.Context, c *client.Client, ids []string) error {
		published, err := client.PublishSkills.Call(ctx, c, client.PublishSkillsParams{EndpointIDs: ids})
		if err != nil {
			return err
		}
		table := terminal.Table{{"SKILL"}}
		for _, name := range published.Skills {
			table = append(table, []string{name})
		}
		return a.Result(published, table)
	})
}

func documentsCommand(a *app) *cobra.Command {
	var paging client.Paging
	cmd := &cobra.Command{Use: "documents", Short: "List the published documents", Args: takes(), ValidArgsFunction: cobra.NoFileCompletions}
	pagingFlags(cmd, &paging)
	return a.remote(cmd, func(ctx context.Context, c *client.Client, _ []string) error {
		page, err := client.ListLightAPIs.Call(ctx, c, paging)
		if err != nil {
			return err
		}
		return printPage(a, page, []string{"DOCUMENT", "REVISION", "BY"}, func(d client.LightAPIDocument) []string {
			return []string{d.Name, strconv.Itoa(d.Revision), d.PublishedBy}
		})
	})
}

func retireDocumentCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use: "retire DOCUMENT", Short: "Take a document out of use, with its endpoints and live tests",
		Args: takes("DOCUMENT"), ValidArgsFunction: cobra.NoFileCompletions,
	}
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		_, err := client.RetireLightAPI.Call(ctx, c, client.RetireLightAPIParams{Name: args[0]})
		if err == nil {
			a.Progress("Retired %s", args[0])
		}
		return err
	})
}
