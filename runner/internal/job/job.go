// Package job is what a task type on a runner has to work with: its lease, its workspace, the
// sandbox, and a way out that reaches only the hosts in its grant.
package job

import (
	"bytes"
	"context"
	"io"
	"maps"
	"strings"
	"sync"

	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/runner/internal/sandbox"
	"github.com/light-workflow/light-workflow/runner/internal/workspace"
)

// tailBytes is how much of its output a failed command's error holds.
const tailBytes = 4 << 10

// Job is one lease being worked on.
type Job struct {
	// Lease has the grant as the runner's own settings have narrowed it.
	Lease    lease.Lease
	Outbound *outbound.Client
	Mask     *mask.Mask
	// Workspace and Sandbox are nil if the grant's isolation is none.
	Workspace   *workspace.Workspace
	Sandbox     sandbox.Sandbox
	Confinement sandbox.Confinement
	// Log takes masked text for the task's log. It does not wait for the server.
	Log func(stream, text string)

	mu      sync.Mutex
	summary lease.Summary
}

// Exit is how a command ended. Its output is masked.
type Exit struct {
	Code           int
	Stdout, Stderr string
}

// Failure is the error for a command that should have succeeded.
func (e Exit) Failure() *problem.Problem {
	p := lease.CommandFailed.New("the command ended with the exit code %d%s", e.Code, e.lastWords())
	p.Data = map[string]any{"code": e.Code, "stdout": tail(e.Stdout, tailBytes), "stderr": tail(e.Stderr, tailBytes)}
	return p
}

func (e Exit) lastWords() string {
	text := strings.TrimSpace(e.Stderr)
	if text == "" {
		return ""
	}
	return ": " + tail(text[strings.LastIndexByte(text, '\n')+1:], 300)
}

func tail(text string, size int) string {
	return strings.ToValidUTF8(text[max(len(text)-size, 0):], "")
}

// Exec runs a command in the job's sandbox. Its output is logged and returned, unless c has a Stdout of its own.
func (j *Job) Exec(ctx context.Context, c sandbox.Command) (Exit, error) {
	return j.ExecIn(ctx, j.Sandbox, c)
}

// ExecIn is Exec in another sandbox than the runner's usual one.
func (j *Job) ExecIn(ctx context.Context, box sandbox.Sandbox, c sandbox.Command) (Exit, error) {
	if j.Workspace == nil {
		return Exit{}, lease.PolicyDenied.New("the task's sandbox is none, so it may start no process")
	}
	if err := check(c); err != nil {
		return Exit{}, err
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	stdout, stderr := j.newOutput("stdout", c.Stdout, stop), j.newOutput("stderr", nil, stop)
	env := map[string]string{"LIGHT_WORKFLOW_IDEMPOTENCY_KEY": j.Lease.Key}
	maps.Copy(env, c.Env)
	c.Env, c.Stdout, c.Stderr = env, stdout, stderr

	code, err := box.Run(ctx, c, j.Confinement)
	exit := Exit{code, stdout.end(), stderr.end()}
	j.mu.Lock()
	defer j.mu.Unlock()
	j.summary.Sandbox = box.Name()
	switch {
	case ctx.Err() != nil:
		return exit, context.Cause(ctx)
	case err != nil:
		return exit, lease.StartFailed.New("%v%s", err, exit.lastWords())
	}
	j.summary.ExitCode = &code
	return exit, nil
}

// check refuses what no operating system would pass on as it is.
func check(c sandbox.Command) error {
	for name, text := range c.Env {
		if name == "" || strings.ContainsAny(name, "=\x00") || strings.Contains(text, "\x00") {
			return problem.Validation.New("the environment variable %.64q has = in its name, or U+0000 in its name or value", name)
		}
	}
	if strings.Contains(strings.Join(c.Argv, ""), "\x00") {
		return problem.Validation.New("an argument holds U+0000, which only stdin can carry")
	}
	return nil
}

// Summary describes the job's commands so far.
func (j *Job) Summary() lease.Summary {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.summary
}

// output is one of a command's streams. All of a job's share its limit.
type output struct {
	job    *Job
	stream string
	// to, if set, gets the bytes as they are, in place of the log.
	to     io.Writer
	masked mask.Stream
	kept   bytes.Buffer
	stop   context.CancelCauseFunc
}

func (j *Job) newOutput(stream string, to io.Writer, stop context.CancelCauseFunc) *output {
	return &output{job: j, stream: stream, to: to, masked: mask.Stream{Mask: j.Mask}, stop: stop}
}

func (o *output) Write(p []byte) (int, error) {
	j, limit := o.job, o.job.Lease.Grant.Limits.OutputMiB
	j.mu.Lock()
	j.summary.OutputBytes += len(p)
	over := j.summary.OutputBytes > limit<<20
	j.mu.Unlock()
	if over {
		o.masked = mask.Stream{} // what it held back may be half a secret
		o.stop(lease.OutputTooLarge.New("the task wrote more than the limit of %d MiB; write to a file, and declare it as an artifact", limit))
		return 0, io.ErrShortWrite
	}
	if o.to != nil {
		return o.to.Write(p)
	}
	o.keep(o.masked.Add(p))
	return len(p), nil
}

func (o *output) keep(text string) {
	if o.kept.WriteString(text); text != "" {
		o.job.Log(o.stream, text)
	}
}

func (o *output) end() string {
	o.keep(o.masked.End())
	return o.kept.String()
}
