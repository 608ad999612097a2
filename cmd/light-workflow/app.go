package main

import (
	"context"
	"fmt"
	"net"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/datadir"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/files"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/service"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/config"
)

// app is what all commands share.
type app struct {
	*terminal.Printer
	settings        *service.Settings
	configFile, url string
	// address is set once the command listens.
	address net.Addr
}

// action makes a command's RunE. It reads the configuration file, and marks errors as not cobra's own.
func (a *app) action(do func(ctx context.Context, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		if a.configFile != "" {
			if err := a.settings.ReadFile(a.configFile); err != nil {
				return badInput(err)
			}
		}
		return withCode(exitFailed, do(cmd.Context(), args))
	}
}

// offer gives a command groups of settings as flags, after its own, and --config with them.
func (a *app) offer(cmd *cobra.Command, groups ...*pflag.FlagSet) {
	flags := cmd.Flags()
	flags.SortFlags = false
	if flags.Lookup("config") == nil {
		flags.Var(config.Text(&a.configFile, "FILE", nil), "config", "read settings from this YAML file")
	}
	for _, group := range groups {
		flags.AddFlagSet(group)
	}
}

func (a *app) dataDir() datadir.Dir { return datadir.Dir(a.settings.DataDir) }

func (a *app) fileOptions() files.Options {
	return files.Options{Limits: a.settings.Limits, Types: service.Specs()}
}

// takes checks a command's arguments against their names. A last name that ends in ... may be repeated.
func takes(names ...string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		repeats := len(names) > 0 && strings.HasSuffix(names[len(names)-1], "...")
		switch {
		case len(args) < len(names):
			return fmt.Errorf("%s is missing", strings.TrimSuffix(names[len(args)], "..."))
		case len(args) > len(names) && !repeats:
			return fmt.Errorf("unexpected argument %q", args[len(names)])
		}
		return nil
	}
}

// textFlag adds a flag whose value help calls form.
func textFlag(cmd *cobra.Command, target *string, name, form, usage string) {
	cmd.Flags().Var(config.Text(target, form, nil), name, usage)
}
