package localagent

import (
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/runner/internal/job"
	"github.com/light-workflow/light-workflow/runner/internal/sandbox"
	"github.com/light-workflow/light-workflow/tasks/agent"
)

const (
	maxFileBytes = 8 << 20
	pageBytes    = 48 << 10
)

var (
	listParameters  = parameters(`"path"`, `"path": {"type": "string"}`)
	readParameters  = parameters(`"path"`, `"path": {"type": "string"}, "offset": {"type": "integer", "minimum": 0}`)
	writeParameters = parameters(`"path", "content"`, `"path": {"type": "string"}, "content": {"type": "string"}`)
	editParameters  = parameters(`"path", "old", "new"`, `"path": {"type": "string"}, "old": {"type": "string", "minLength": 1}, "new": {"type": "string"}`)
	runParameters   = parameters(`"argv"`, `"argv": {"type": "array", "minItems": 1, "items": {"type": "string"}}`)
)

func parameters(required, properties string) func() *schema.Schema {
	return schema.Embedded(`{"type": "object", "additionalProperties": false, "required": [` + required + `], "properties": {` + properties + `}}`)
}

// arguments are the fields of all the tools.
type arguments struct {
	Path    string   `json:"path"`
	Offset  int      `json:"offset"`
	Content string   `json:"content"`
	Old     string   `json:"old"`
	New     string   `json:"new"`
	Argv    []string `json:"argv"`
}

// toolbox touches files only through the workspace, and starts programs only in the sandbox.
type toolbox struct {
	job      *job.Job
	programs []string
}

func (b toolbox) all() []agent.Tool {
	running := "Runs a program in the workspace, and gives its exit code and output. argv is the program and its arguments; no shell reads them."
	if len(b.programs) > 0 {
		running += " The programs are: " + strings.Join(b.programs, ", ") + "."
	}
	return []agent.Tool{
		tool("list_files", "Lists a folder of the workspace, whose top is the path \".\". The names of folders end in /.", listParameters, b.list),
		tool("read_file", "Reads a text file of the workspace, from an offset in bytes.", readParameters, b.read),
		tool("write_file", "Makes or replaces a file in the workspace, and the folders above it.", writeParameters, b.write),
		tool("edit_file", "Replaces old, which must occur exactly once in the file, with new.", editParameters, b.edit),
		tool(lease.CommandTool, running, runParameters, b.run),
	}
}

func tool(name, description string, parameters func() *schema.Schema, use func(context.Context, arguments) (string, error)) agent.Tool {
	return agent.Tool{Name: name, Description: description, Parameters: parameters(), Use: func(ctx context.Context, given map[string]any) (string, error) {
		var with arguments
		if err := value.Into(given, &with); err != nil {
			return "", err
		}
		// Commands print paths as the sandbox has them, and a model repeats those.
		if below, inside := strings.CutPrefix(with.Path+"/", sandbox.Workspace+"/"); inside {
			with.Path = below
		}
		with.Path = path.Clean(with.Path)
		return use(ctx, with)
	}}
}

func (b toolbox) list(_ context.Context, with arguments) (string, error) {
	names, err := b.job.Workspace.List(with.Path)
	return string(value.Encode(value.From(names))), err
}

func (b toolbox) text(name string) (string, error) {
	content, err := b.job.Workspace.Read(name, maxFileBytes)
	if err == nil && !utf8.Valid(content) {
		err = fmt.Errorf("%s is not text in UTF-8", name)
	}
	return string(content), err
}

func (b toolbox) read(_ context.Context, with arguments) (string, error) {
	text, err := b.text(with.Path)
	page := text[min(with.Offset, len(text)):]
	if len(page) > pageBytes {
		page = strings.ToValidUTF8(page[:pageBytes], "")
		page += fmt.Sprintf("\n[The file has %d bytes. Read on from the offset %d.]", len(text), with.Offset+len(page))
	}
	if page == "" {
		page = "[The file ends here.]"
	}
	return page, err
}

func (b toolbox) write(_ context.Context, with arguments) (string, error) {
	return fmt.Sprintf("%s now has %d bytes.", with.Path, len(with.Content)), b.job.Workspace.Write(with.Path, []byte(with.Content))
}

func (b toolbox) edit(ctx context.Context, with arguments) (string, error) {
	text, err := b.text(with.Path)
	if err != nil {
		return "", err
	}
	if n := strings.Count(text, with.Old); n != 1 {
		return "", fmt.Errorf("old occurs %d times in %s, and must occur once", n, with.Path)
	}
	with.Content = strings.Replace(text, with.Old, with.New, 1)
	return b.write(ctx, with)
}

func (b toolbox) run(ctx context.Context, with arguments) (string, error) {
	if len(b.programs) > 0 && !slices.Contains(b.programs, with.Argv[0]) {
		return "", errors.New("you may run only " + strings.Join(b.programs, ", "))
	}
	exit, err := b.job.Exec(ctx, sandbox.Command{Argv: with.Argv})
	return fmt.Sprintf("exit code %d\n<stdout>\n%s</stdout>\n<stderr>\n%s</stderr>", exit.Code, exit.Stdout, exit.Stderr), err
}
