package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// This file holds what the commands on instances share.

// onInstance makes a command that does one operation on an instance, and prints the instance.
func (a *app) onInstance(name, short string, operation client.Operation[client.InstanceParams, client.Instance]) *cobra.Command {
	cmd := &cobra.Command{Use: name + " ID", Short: short, Args: takes("ID"), ValidArgsFunction: a.completeFrom(recentInstances)}
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		instance, err := operation.Call(ctx, c, client.InstanceParams{InstanceID: args[0]})
		if err != nil {
			return err
		}
		return a.printInstance(instance)
	})
}

func (a *app) printInstance(i client.Instance) error {
	var table terminal.Table
	row := func(label, text string) {
		if text != "" {
			table = append(table, []string{label, terminal.Shorten(text, 500)})
		}
	}
	row("ID", i.ID)
	row("Workflow", i.Name+" "+i.Version)
	row("Status", i.Status)
	for _, wait := range i.WaitingOn {
		row("Waiting on", wait.Detail)
	}
	row("Started", terminal.Time(i.StartedAt)+" by "+i.StartedBy)
	row("Ended", terminal.Time(i.EndedAt))
	row("Correlation", i.CorrelationID)
	if i.Input != nil {
		row("Input", string(value.Encode(i.Input)))
	}
	if i.Context != nil {
		row("Context", string(value.Encode(i.Context)))
	}
	if i.Output != nil {
		row("Output", string(value.Encode(i.Output)))
	}
	if i.Error != nil {
		row("Error", i.Error.Error())
		row("Error type", fmt.Sprintf("%s (%d)", i.Error.Type, i.Error.Status))
		row("Error in", i.Error.Instance)
	}
	return a.Result(i, table)
}

// watch shows an instance's steps until it has ended, and returns it as it is then.
func (a *app) watch(ctx context.Context, c *client.Client, instance client.Instance) (client.Instance, error) {
	a.Progress("Started %s %s as %s", instance.Name, instance.Version, instance.ID)
	steps := a.Steps()
	for event, err := range c.Follow(ctx, instance.ID, 0) {
		if err != nil {
			return instance, err
		}
		steps.Show(event)
	}
	ended, err := client.GetInstance.Call(ctx, c, client.GetInstanceParams{InstanceID: instance.ID})
	if err == nil && unlessCompleted(ended) == nil {
		a.Progress("Completed in %s", terminal.Elapsed(ended.EndedAt.Sub(ended.StartedAt)))
	}
	return ended, err
}

// unlessCompleted is the error of an instance that has ended any other way.
func unlessCompleted(i client.Instance) error {
	switch {
	case record.Status(i.Status) == record.Completed:
		return nil
	case i.Error != nil:
		return fmt.Errorf("the workflow faulted: %w", i.Error)
	}
	return fmt.Errorf("the workflow was %s", i.Status)
}
