package main

import (
	"context"
	"errors"
	"os"
	"sync"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/answers"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
)

// answerAsks answers a run's asks until stop is called. If it cannot, it calls giveUp.
func (a *app) answerAsks(ctx context.Context, c *client.Client, given *answers.Given, giveUp func(error)) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var serving sync.WaitGroup
	serving.Go(func() {
		run := answers.Run{Client: c, Printer: a.Printer, Given: given, Keyboard: terminal.NewKeyboard(os.Stdin, a.Err)}
		switch err := run.Serve(ctx); {
		case ctx.Err() != nil:
		case errors.Is(err, answers.ErrNobody):
			giveUp(badInput(err))
		default:
			giveUp(err)
		}
	})
	return func() {
		cancel()
		serving.Wait()
		for _, name := range given.Unused() {
			a.Progress("Warning: --answer %s was not used, since no task of that name asked", name)
		}
	}
}
