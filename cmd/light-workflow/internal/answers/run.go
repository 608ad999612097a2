package answers

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/ask"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// ErrNobody says that an ask has no answer, and nobody to give one.
var ErrNobody = errors.New("there is no terminal to ask on")

// Run answers every ask of a node that serves one person, one at a time.
type Run struct {
	Client  *client.Client
	Printer *terminal.Printer
	Given   *Given
	// Keyboard is nil without a terminal.
	Keyboard *terminal.Keyboard

	changed chan struct{}
}

// Serve returns when ctx ends, or an ask cannot be answered. It follows the worklist and not one
// instance, so it meets the asks of sub-workflows too.
func (r *Run) Serve(ctx context.Context) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	r.changed = make(chan struct{}, 1)
	go func() {
		for _, err := range r.Client.FollowTasks(ctx) {
			if err != nil {
				stop(err)
			}
			select {
			case r.changed <- struct{}{}:
			default:
			}
		}
	}()
	for {
		page, err := client.ListTasks.Call(ctx, r.Client, client.ListTasksParams{Paging: client.Paging{Limit: 1}})
		switch {
		case err != nil:
		case len(page.Items) > 0:
			err = r.answer(ctx, page.Items[0].ID)
		default:
			select {
			case <-r.changed:
			case <-ctx.Done():
			}
		}
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		// A conflict is a task that has timed out or been cancelled meanwhile.
		if err != nil && !problem.HasStatus(err, http.StatusConflict) {
			return err
		}
	}
}

func (r *Run) answer(ctx context.Context, id string) error {
	task, err := client.GetTask.Call(ctx, r.Client, client.TaskParams{TaskID: id})
	if err != nil {
		return err
	}
	if text, ok := r.Given.take(task.Name); ok {
		if err := r.send(ctx, task, text); err != nil {
			return fmt.Errorf("--answer %s: %w%s", task.Name, err, hint(task))
		}
		return nil
	}
	if r.Keyboard == nil {
		return fmt.Errorf("task %s asks %q, and %w: add --answer %s=VALUE%s",
			task.Name, terminal.Shorten(task.Prompt, 200), ErrNobody, task.Name, hint(task))
	}
	return r.prompt(ctx, task)
}

// send takes the empty text for no value, which is the task's default.
func (r *Run) send(ctx context.Context, task client.Task, text string) (err error) {
	params := client.CompleteTaskParams{TaskID: task.ID}
	switch {
	case text == "":
	case ask.Mode(task.Mode) == ask.Upload:
		if params.Value, err = Upload(ctx, r.Client, task.ID, text); err != nil {
			return err
		}
	default:
		params.Value = Read(task, text)
	}
	_, err = client.CompleteTask.Call(ctx, r.Client, params)
	return err
}
