package answers

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"sync"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/ask"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// prompt asks until an answer is taken, or the task no longer waits.
func (r *Run) prompt(ctx context.Context, task client.Task) error {
	waiting, stop := context.WithCancel(ctx)
	var watching sync.WaitGroup
	defer watching.Wait()
	defer stop()
	watching.Go(func() {
		r.awaitEnd(waiting, task.ID)
		stop()
	})

	r.show(task)
	for {
		text, err := r.Keyboard.Line(waiting, "> ", task.Sensitive)
		if waiting.Err() != nil {
			return nil
		} else if err != nil {
			return fmt.Errorf("task %s got no answer: %w", task.Name, err)
		}
		if ask.Mode(task.Mode) != ask.Text {
			text = strings.TrimSpace(text)
		}
		if err = r.send(ctx, task, text); err == nil || problem.HasStatus(err, http.StatusConflict) {
			return err
		}
		r.Printer.Progress("  %v", err)
	}
}

func (r *Run) awaitEnd(ctx context.Context, id string) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-r.changed:
		}
		task, err := client.GetTask.Call(ctx, r.Client, client.TaskParams{TaskID: id})
		if err == nil && record.Status(task.Status) != record.Waiting {
			return
		}
	}
}

func (r *Run) show(task client.Task) {
	say := r.Printer.Progress
	say("")
	for _, name := range []string{"purpose", "before"} {
		if text := value.Text(value.At(task.Explain, name)); text != "" && value.At(task.Explain, "visible") != false {
			say("%s", text)
		}
	}
	fmt.Fprintln(r.Printer.Err, terminal.EscapeLines(strings.TrimRight(task.Prompt, "\n")))
	for _, option := range task.Options {
		say("  %s", Describe(option))
	}
	if form := formOf(task); form != "" {
		say("  (%s)", form)
	}
	if task.Default != nil {
		say("  (Enter gives %s)", value.Text(task.Default))
	}
}

// Describe puts an option in one line that begins with its value.
func Describe(option client.TaskOption) string {
	parts := []string{value.Text(option.Value)}
	if option.Label != parts[0] {
		parts = append(parts, option.Label)
	}
	if option.Description != "" {
		parts = append(parts, option.Description)
	}
	return strings.Join(parts, " - ")
}

// formOf says how to type an answer, where that is not plain.
func formOf(task client.Task) string {
	switch ask.Mode(task.Mode) {
	case ask.MultiChoice:
		return "any of them, with commas between"
	case ask.Upload:
		return "the path of a file"
	case ask.Object, ask.Form:
		fields, _ := value.At(task.Schema, "properties").(map[string]any)
		if len(fields) == 0 {
			return "an object, such as {name: value}"
		}
		return "an object: {" + strings.Join(value.Keys(fields), ": …, ") + ": …}"
	}
	return ""
}

// hint follows an error, and says what would be taken.
func hint(task client.Task) string {
	values := make([]string, len(task.Options))
	for i, option := range task.Options {
		values[i] = value.Text(option.Value)
	}
	if text := strings.Trim(terminal.Shorten(strings.Join(values, ", "), 300)+"; "+formOf(task), "; "); text != "" {
		return " (" + text + ")"
	}
	return ""
}
