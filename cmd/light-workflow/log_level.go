package main

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/service"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/config"
)

func logLevelCommand(a *app) *cobra.Command {
	length := 15 * time.Minute
	cmd := &cobra.Command{
		Use:   "log-level LEVEL",
		Short: "Change what every node logs, for a while",
		Long: `Have every node on DATABASE_URL log at debug, info, warn or error, with no restart.
Nodes follow within two seconds, and go back to their own logLevel when the time is up.`,
		Example:   "  light-workflow log-level debug --for 5m",
		Args:      takes("LEVEL"),
		ValidArgs: []string{"debug", "info", "warn", "error"},
		RunE: a.action(func(ctx context.Context, args []string) error {
			level, err := service.ParseLevel(args[0])
			if err != nil {
				return badInput(err)
			}
			s, err := a.openStore(ctx, nil, nil)
			if err != nil {
				return err
			}
			defer s.Close()
			until, err := s.SetLogLevel(ctx, level, length)
			if err != nil {
				return err
			}
			return a.Result(struct {
				Level string    `json:"level"`
				Until time.Time `json:"until"`
			}{args[0], until}, terminal.Table{{"Level", args[0]}, {"Until", terminal.Time(until)}})
		}),
	}
	cmd.Flags().Var(config.Duration(&length), "for", "how long it holds")
	return cmd
}
