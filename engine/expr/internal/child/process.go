package child

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"time"

	"github.com/light-workflow/light-workflow/internal/eval"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// patience is how long a child may take to come up and read its request.
const patience = time.Minute

// errGone is for a child that ended before it started the work, which another can therefore do.
var errGone = errors.New("it ended before it started the work")

// lackOfMemory matches the last words of a Go runtime that has been refused memory.
var lackOfMemory = regexp.MustCompile(`out of memory|allocate|stack overflow|stack exceeds|ThreadSanitizer`)

type process struct {
	cmd    *exec.Cmd
	stdin  io.WriteCloser
	stdout io.Reader
	stderr head
	memory int
	idle   *time.Timer
}

// spawn starts a child that is killed when ctx ends.
func spawn(ctx context.Context, memory int) (*process, error) {
	path, err := executable()
	if err != nil {
		return nil, err
	}
	p := &process{cmd: exec.CommandContext(ctx, path), memory: memory} //nolint:gosec // the path is this program's own
	p.cmd.Args = []string{os.Args[0], "(expressions)"}
	p.cmd.Env = []string{marker + "=" + strconv.Itoa(memory)}
	p.cmd.Stderr = &p.stderr
	if p.stdin, err = p.cmd.StdinPipe(); err != nil {
		return nil, err
	}
	stdout, err := p.cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	p.stdout = bufio.NewReader(stdout)
	return p, p.cmd.Start()
}

// call has the child answer one request. After an error, the child has been stopped.
func (p *process) call(ctx context.Context, request []byte, limit time.Duration) ([]byte, error) {
	deadline := time.AfterFunc(patience, p.kill)
	unwatch := context.AfterFunc(ctx, p.kill)
	var answer []byte
	err := writeFrame(p.stdin, request)
	if err == nil {
		_, err = readFrame(p.stdout)
	}
	started := err == nil && deadline.Reset(limit)
	if started {
		answer, err = readFrame(p.stdout)
	}
	inTime, wanted := deadline.Stop(), unwatch()
	if started && err == nil && inTime && wanted {
		return answer, nil
	}
	p.stop()
	switch {
	case !wanted:
		return nil, ctx.Err()
	case p.cmd.ProcessState.ExitCode() == exitOutOfMemory || lackOfMemory.Match(p.stderr):
		return nil, eval.OutOfMemory(p.memory)
	case !started:
		return nil, errGone
	case !inTime:
		return nil, eval.OutOfTime(limit)
	}
	return nil, problem.Runtime.New("the process that was evaluating it ended (%v)", p.cmd.ProcessState)
}

func (p *process) kill() { _ = p.cmd.Process.Kill() }

func (p *process) stop() {
	p.kill()
	_ = p.cmd.Wait() // it reports the kill
}

// head keeps the start of what is written to it.
type head []byte

func (h *head) Write(text []byte) (int, error) {
	const kept = 256
	*h = append(*h, text[:min(len(text), kept-len(*h))]...)
	return len(text), nil
}
