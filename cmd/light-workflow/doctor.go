package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/doctor"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/service"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/store"
)

func doctorCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "doctor",
		Short: "Check this machine, the settings and the database",
		Long: `Check what serve would meet: the settings, the certificate, the keys, and DATABASE_URL with its
durability, clock, schema, nodes and jobs. Without DATABASE_URL, check what run and dev need.
It changes nothing. It exits 1 if a check fails; a warning does not.`,
		Example:           "  light-workflow doctor --config config.yaml",
		Args:              takes(),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              a.action(a.doctor),
	}
	a.offer(cmd, a.settings.All())
	return cmd
}

func (a *app) doctor(ctx context.Context, _ []string) error {
	var report doctor.Report
	loaded, err := a.readLoad()
	url := os.Getenv("DATABASE_URL")
	err = errors.Join(err, service.Config{Settings: a.settings, Local: url == ""}.Check())
	report.Add("settings", err, "they are valid, and so are the %d files to load", len(loaded))
	if url == "" {
		report.Machine(ctx, a.settings)
	} else {
		report.Listener(a.settings)
		key, err := masterKey()
		report.Add("key", err, "LIGHT_WORKFLOW_KEY is set")
		old, err := oldKeys()
		if err != nil {
			report.Add("key", err, "")
		}
		report.Database(ctx, store.Config{URL: url, Key: key, OldKeys: old, MaxConns: a.settings.MaxConnections})
	}
	table, failed := terminal.Table{{"CHECK", "RESULT", "DETAIL"}}, 0
	for _, f := range report {
		if table = append(table, []string{f.Check, string(f.Result), f.Detail}); f.Result == doctor.Failed {
			failed++
		}
	}
	if err = a.Result(report, table); err == nil && failed > 0 {
		return fmt.Errorf("%d of %d checks failed", failed, len(report))
	}
	return err
}
