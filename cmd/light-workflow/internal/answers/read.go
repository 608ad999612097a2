// Package answers turns what people type into the answers of tasks, and answers the asks of a run.
package answers

import (
	"cmp"
	"context"
	"fmt"
	"mime"
	"os"
	"path/filepath"
	"strings"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/ask"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Read returns the value that text stands for in a task. The task's mode decides, so 007 stays text
// where text is asked for. What fits nothing is returned as it is, for the server to refuse.
func Read(task client.Task, text string) any {
	switch mode := ask.Mode(task.Mode); {
	case mode == ask.MultiChoice:
		return readChoices(task.Options, text)
	case len(task.Options) > 0:
		return readChoice(task.Options, text)
	case mode == ask.Upload, mode == ask.Text && takesText(task):
		return text
	}
	return parse(text)
}

func takesText(task client.Task) bool {
	types := cmp.Or(value.Text(value.At(task.Schema, "type")), value.Text(value.At(task.Validate, "schema", "type")), "string")
	return strings.Contains(types, "string")
}

// parse reads JSON or YAML.
func parse(text string) any {
	if document, err := source.ParseValue("the answer", []byte(text), limits.Default()); err == nil && document.Value != nil {
		return document.Value
	}
	return text
}

// readChoice prefers an option's value to a label, and that to a value in another case.
func readChoice(options []client.TaskOption, text string) any {
	for _, names := range []func(client.TaskOption) bool{
		func(o client.TaskOption) bool { return value.Text(o.Value) == text },
		func(o client.TaskOption) bool { return o.Label == text },
		func(o client.TaskOption) bool {
			return strings.EqualFold(o.Label, text) || strings.EqualFold(value.Text(o.Value), text)
		},
		func(o client.TaskOption) bool {
			return o.Value == true && text == "y" || o.Value == false && text == "n"
		},
	} {
		for _, option := range options {
			if names(option) {
				return option.Value
			}
		}
	}
	return parse(text)
}

func readChoices(options []client.TaskOption, text string) any {
	if list, ok := parse(text).([]any); ok {
		return list
	}
	chosen := []any{}
	for item := range strings.SplitSeq(text, ",") {
		if item = strings.TrimSpace(item); item != "" {
			chosen = append(chosen, readChoice(options, item))
		}
	}
	return chosen
}

// Upload sends a file to a task, and returns the answer that names it.
func Upload(ctx context.Context, c *client.Client, taskID, path string) (any, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder: name one file", path)
	}
	uploaded, err := c.UploadFile(ctx, taskID, filepath.Base(path), mime.TypeByExtension(filepath.Ext(path)), file)
	return uploaded.ID, err
}
