package main

import (
	"context"
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/config"
	"github.com/light-workflow/light-workflow/internal/mask"
)

func configCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "config",
		Short: "Show the settings",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return errors.New("say show") },
	}
	show := &cobra.Command{
		Use:               "show",
		Short:             "Print the settings that serve, dev or run would have, with secrets masked",
		Example:           "  light-workflow config show --config config.yaml",
		Args:              takes(),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              a.action(a.showConfig),
	}
	a.offer(show, a.settings.All())
	cmd.AddCommand(show)
	return cmd
}

func (a *app) showConfig(context.Context, []string) error {
	settings := a.settings.Show()
	for _, name := range []string{"DATABASE_URL", "LIGHT_WORKFLOW_KEY", "LIGHT_WORKFLOW_OLD_KEYS", "OTEL_EXPORTER_OTLP_HEADERS"} {
		shown := config.Setting{Name: name, From: "environment"}
		if text := os.Getenv(name); text != "" && name == "DATABASE_URL" {
			shown.Value = config.MaskDatabase(text)
		} else if text != "" {
			shown.Value = mask.Hidden
		}
		settings = append(settings, shown)
	}
	table := terminal.Table{{"SETTING", "VALUE", "FROM"}}
	for _, s := range settings {
		table = append(table, []string{s.Name, s.Value, s.From})
	}
	return a.Result(settings, table)
}
