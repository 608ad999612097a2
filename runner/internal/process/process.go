// Package process has the task types run.shell, run.script and run.container.
package process

import (
	"context"
	"regexp"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/runner/internal/job"
	"github.com/light-workflow/light-workflow/runner/internal/sandbox"
	"github.com/light-workflow/light-workflow/tasks"
)

// arguments are the fields of all three.
type arguments struct {
	Command     string         `json:"command"`
	Arguments   []any          `json:"arguments"`
	Environment map[string]any `json:"environment"`
	Stdin       any            `json:"stdin"`
	Return      string         `json:"return"`

	Language string `json:"language"`
	Code     string `json:"code"`
	Source   struct {
		URI            string         `json:"uri"`
		Authentication map[string]any `json:"authentication"`
	} `json:"source"`

	Image      string            `json:"image"`
	Name       string            `json:"name"`
	PullPolicy string            `json:"pullPolicy"`
	Volumes    map[string]string `json:"volumes"`
}

// taskType is one of the three. prepare completes a command whose Argv is the task's arguments.
type taskType struct {
	name    string
	job     *job.Job
	prepare func(context.Context, *tasks.Call, arguments, *sandbox.Command) (sandbox.Sandbox, error)
}

func (t taskType) Spec() tasks.Spec { return tasks.Spec{Name: t.name} }

func (t taskType) Run(ctx context.Context, call *tasks.Call) (tasks.Result, error) {
	var with arguments
	if err := value.Into(call.Arguments, &with); err != nil {
		return tasks.Result{}, problem.Validation.New("%s.%v", t.name, err)
	}
	c := sandbox.Command{Env: map[string]string{}, Stdin: strings.NewReader(value.Text(with.Stdin))}
	for _, argument := range with.Arguments {
		c.Argv = append(c.Argv, value.Text(argument))
	}
	for name, v := range with.Environment {
		c.Env[name] = value.Text(v)
	}
	box, err := t.prepare(ctx, call, with, &c)
	if err != nil {
		return tasks.Result{}, err
	}
	exit, err := t.job.ExecIn(ctx, box, c)
	if err != nil {
		return tasks.Result{}, err
	}
	output, err := result(exit, with.Return)
	return tasks.Result{Output: output}, err
}

// result takes an exit code other than zero for a failure, unless the task has asked to see the code.
func result(exit job.Exit, returns string) (any, error) {
	switch {
	case returns == "code":
		return exit.Code, nil
	case returns == "all":
		return map[string]any{"code": exit.Code, "stdout": exit.Stdout, "stderr": exit.Stderr}, nil
	case exit.Code != 0:
		return nil, exit.Failure()
	case returns == "stderr":
		return exit.Stderr, nil
	case returns == "none":
		return nil, nil
	}
	return exit.Stdout, nil
}

// Shell returns run.shell.
func Shell(j *job.Job) tasks.Type {
	return taskType{lease.Shell, j, func(_ context.Context, _ *tasks.Call, with arguments, c *sandbox.Command) (sandbox.Sandbox, error) {
		c.Argv = throughShell(with.Command, c.Argv)
		return j.Sandbox, nil
	}}
}

// plainWords is a command with none of the shell's syntax.
var plainWords = regexp.MustCompile(`^[\w./@%+=:, -]+$`)

// throughShell hands the arguments to the shell as $1 and on, so it never reads them as code.
// A command of plain words could not refer to them, and has them appended.
func throughShell(command string, args []string) []string {
	if words := strings.TrimSpace(command); plainWords.MatchString(words) {
		command = words + ` "$@"`
	}
	return slices.Concat([]string{"/bin/sh", "-c", "--", command, "sh"}, args)
}
