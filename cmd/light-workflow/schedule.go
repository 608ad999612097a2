package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/problem"
)

func scheduleCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "schedule",
		Short: "List, pause, resume and run schedules",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return errors.New("say list, show, pause, resume or run") },
	}
	cmd.AddCommand(
		scheduleListCommand(a), scheduleRunCommand(a),
		a.onSchedule("show", "Show a schedule, with its next firings", findSchedule),
		a.onSchedule("pause", "Stop a schedule from firing", client.PauseSchedule.Call),
		a.onSchedule("resume", "Let a paused schedule fire again", client.ResumeSchedule.Call),
	)
	return cmd
}

func scheduleListCommand(a *app) *cobra.Command {
	var params client.ListSchedulesParams
	cmd := &cobra.Command{Use: "list", Short: "List the schedules", Args: takes()}
	pagingFlags(cmd, &params.Paging)
	return a.remote(cmd, func(ctx context.Context, c *client.Client, _ []string) error {
		page, err := client.ListSchedules.Call(ctx, c, params)
		if err != nil {
			return err
		}
		return printPage(a, page, []string{"NAME", "VERSION", "WHEN", "NEXT", "LAST", "FAILURE"}, func(s client.Schedule) []string {
			return []string{s.Name, s.Version, s.When, nextFirings(s)[0], terminal.Time(s.LastFiredAt), s.Failure}
		})
	})
}

func scheduleRunCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{Use: "run NAME", Short: "Fire a schedule now", Args: takes("NAME"), ValidArgsFunction: cobra.NoFileCompletions}
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		started, err := client.RunSchedule.Call(ctx, c, client.ScheduleParams{Name: args[0]})
		if err != nil {
			return err
		}
		return a.Result(started, terminal.Table{{started.ID}})
	})
}

func (a *app) onSchedule(verb, short string, call func(context.Context, *client.Client, client.ScheduleParams) (client.Schedule, error)) *cobra.Command {
	cmd := &cobra.Command{Use: verb + " NAME", Short: short, Args: takes("NAME"), ValidArgsFunction: cobra.NoFileCompletions}
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		s, err := call(ctx, c, client.ScheduleParams{Name: args[0]})
		if err != nil {
			return err
		}
		table := terminal.Table{{"Workflow", s.Name + " " + s.Version}, {"When", s.When}, {"Runs as", s.RunsAs}}
		for _, next := range nextFirings(s) {
			table = append(table, []string{"Next", next})
		}
		for _, row := range [][]string{{"Last fired", terminal.Time(s.LastFiredAt)}, {"Last instance", s.LastInstanceID}, {"Failure", s.Failure}} {
			if row[1] != "" {
				table = append(table, row)
			}
		}
		return a.Result(s, table)
	})
}

func findSchedule(ctx context.Context, c *client.Client, p client.ScheduleParams) (client.Schedule, error) {
	page, err := client.ListSchedules.Call(ctx, c, client.ListSchedulesParams{Name: p.Name})
	if err != nil {
		return client.Schedule{}, err
	}
	if len(page.Items) == 0 || page.Items[0].Name != p.Name {
		return client.Schedule{}, problem.NotFound("no workflow named %q has a schedule in its latest version", p.Name)
	}
	return page.Items[0], nil
}

// nextFirings has at least one entry.
func nextFirings(s client.Schedule) (next []string) {
	for _, at := range s.Next {
		next = append(next, terminal.Time(at))
	}
	switch {
	case s.Paused:
		return []string{"paused"}
	case len(next) == 0:
		return []string{"not known yet"}
	}
	return next
}
