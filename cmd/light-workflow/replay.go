package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/files"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/rehearsal"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/engine/expr"
)

func replayCommand(a *app) *cobra.Command {
	var against string
	cmd := &cobra.Command{
		Use:   "replay ID --against FILE",
		Short: "Show what a changed workflow would have done in an instance's place",
		Long: `Feed an instance's recorded results, answers and events to a workflow file, and show the first difference.
It runs here, with no side effects. The exit code is 1 if there is a difference.`,
		Args:              takes("ID"),
		ValidArgsFunction: a.completeFrom(recentInstances),
	}
	textFlag(cmd, &against, "against", "FILE", "the changed workflow")
	_ = cmd.MarkFlagRequired("against") // it fails only for a flag that does not exist
	a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		return a.replay(ctx, c, args[0], against)
	})
	a.offer(cmd, a.settings.FileFlags)
	return cmd
}

type replayed struct {
	Same       bool                  `json:"same"`
	Difference *rehearsal.Difference `json:"difference,omitempty"`
}

func (a *app) replay(ctx context.Context, c *client.Client, id, against string) error {
	plan, err := files.ReadPlan(against, a.fileOptions())
	if err != nil {
		return badInput(err)
	}
	history, err := recordingOf(ctx, c, id)
	if err != nil {
		return err
	}
	stage, closeStage := a.stage()
	defer closeStage()
	found, err := stage.Replay(ctx, plan, history)
	if err != nil {
		return err
	}
	if found == nil {
		return a.Result(replayed{Same: true}, terminal.Table{{against + " does the same as the instance did."}})
	}
	table := terminal.Table{{fmt.Sprintf("At event %d, %s.", found.Seq, found.Detail)}}
	for line := range strings.Lines(found.Diff) {
		table = append(table, []string{strings.TrimSuffix(line, "\n")})
	}
	return errors.Join(a.Result(replayed{Difference: found}, table), errors.New("the replay differs from the instance"))
}

// transcribe prints an instance as a test file.
func (a *app) transcribe(ctx context.Context, c *client.Client, id, workflow string) error {
	instance, err := client.GetInstance.Call(ctx, c, client.GetInstanceParams{InstanceID: id})
	if err != nil {
		return err
	}
	history, err := recordingOf(ctx, c, id)
	if err != nil {
		return err
	}
	text, omitted := history.Transcribe(instance, workflow)
	for _, eventType := range omitted {
		a.Progress("warning: a case cannot hold the instance's %s, so it may end differently", eventType)
	}
	_, err = a.Out.Write(text)
	return err
}

func recordingOf(ctx context.Context, c *client.Client, id string) (history rehearsal.Recording, _ error) {
	for event, err := range client.All(ctx, c, client.GetEvents, client.GetEventsParams{InstanceID: id}) {
		if err != nil {
			return nil, err
		}
		history = append(history, event)
	}
	return history, nil
}

func (a *app) stage() (_ rehearsal.Stage, closeStage func()) {
	evaluator := expr.NewEvaluator(a.settings.Limits)
	return rehearsal.Stage{Evaluator: evaluator, Limits: a.settings.Limits, Version: productVersion()}, evaluator.Close
}
