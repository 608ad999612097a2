package main

import (
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
)

func modelCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "model",
		Short: "List and retire model routes",
		Long:  "List and retire model routes. apply publishes them.",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return errors.New("say list or retire") },
	}
	cmd.AddCommand(modelListCommand(a), modelRetireCommand(a))
	return cmd
}

func modelListCommand(a *app) *cobra.Command {
	var paging client.Paging
	cmd := &cobra.Command{Use: "list", Short: "List the model routes", Args: takes(), ValidArgsFunction: cobra.NoFileCompletions}
	pagingFlags(cmd, &paging)
	return a.remote(cmd, func(ctx context.Context, c *client.Client, _ []string) error {
		page, err := client.ListModelRoutes.Call(ctx, c, paging)
		if err != nil {
			return err
		}
		return printPage(a, page, []string{"ROUTE", "MODELS", "DESCRIPTION"}, func(r client.ModelRoute) []string {
			var targets []string
			for _, target := range r.Targets {
				targets = append(targets, strings.TrimSpace(target.Provider+" "+target.Model))
			}
			return []string{r.Name, strings.Join(targets, ", then "), r.Description}
		})
	})
}

func modelRetireCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{Use: "retire ROUTE", Short: "Take a model route out of use", Args: takes("ROUTE"), ValidArgsFunction: cobra.NoFileCompletions}
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		_, err := client.RetireModelRoute.Call(ctx, c, client.RetireModelRouteParams{Name: args[0]})
		if err == nil {
			a.Progress("Retired the model route %s", args[0])
		}
		return err
	})
}
