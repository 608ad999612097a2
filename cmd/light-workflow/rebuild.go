package main

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"net/http"
	"slices"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

func rebuildCommand(a *app) *cobra.Command {
	var all bool
	cmd := &cobra.Command{
		Use:   "rebuild (ID | --all)",
		Short: "Write instances' rows, tasks, listeners and timers afresh from their history",
		Long: `Check an instance's history, and write afresh all that is derived from it: its row in lists, its tasks
in the worklist, what it listens for, its tasks for runners, its slot and its timers.
It is safe on a running service, and changes nothing that is right.`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: a.completeFrom(recentInstances),
	}
	cmd.Flags().BoolVar(&all, "all", false, "every instance of the tenant")
	return a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		if all == (len(args) > 0) {
			return badInput(errors.New("give either an instance's ID, or --all"))
		}
		if all {
			return a.rebuildAll(ctx, c)
		}
		instance, err := client.RebuildInstance.Call(ctx, c, client.InstanceParams{InstanceID: args[0]})
		if err != nil {
			return err
		}
		return a.printInstance(instance)
	})
}

// holdersFirst lists the instances that have ended, and then the others: oldest first, and pending last.
// So those that hold a slot under a cap have it back before those that wait for one are put in line.
func holdersFirst(ctx context.Context, c *client.Client) iter.Seq2[string, error] {
	return func(yield func(string, error) bool) {
		var pending, others []string
		for instance, err := range client.All(ctx, c, client.ListInstances, client.ListInstancesParams{}) {
			switch {
			case err != nil || instance.Ended():
				if !yield(instance.ID, err) || err != nil {
					return
				}
			case record.Status(instance.Status) == record.Pending:
				pending = append(pending, instance.ID)
			default:
				others = append(others, instance.ID)
			}
		}
		for _, id := range slices.Backward(append(pending, others...)) {
			if !yield(id, nil) {
				return
			}
		}
	}
}

// rebuildAll goes on past an instance that is refused for itself.
func (a *app) rebuildAll(ctx context.Context, c *client.Client) error {
	var done struct {
		Rebuilt int `json:"rebuilt"`
		Refused int `json:"refused"`
	}
	for id, err := range holdersFirst(ctx, c) {
		if err == nil {
			_, err = client.RebuildInstance.Call(ctx, c, client.InstanceParams{InstanceID: id})
		}
		switch {
		case err == nil:
			done.Rebuilt++
		case problem.HasStatus(err, http.StatusConflict):
			done.Refused++
			a.Progress("%v", err)
		case !problem.HasStatus(err, http.StatusNotFound): // retention may have come first
			return err
		}
	}
	err := a.Result(done, terminal.Table{{"Rebuilt", fmt.Sprint(done.Rebuilt)}, {"Refused", fmt.Sprint(done.Refused)}})
	if err == nil && done.Refused > 0 {
		return fmt.Errorf("%d instances could not be rebuilt", done.Refused)
	}
	return err
}
