package job

import (
	"context"
	"io"
	"os"

	"github.com/light-workflow/light-workflow/runner/internal/sandbox"
)

// Start runs a command in the job's sandbox, and returns its stdin and stdout. Once it has ended,
// reading gives the reason. Close kills it, and returns when it is gone.
func (j *Job) Start(ctx context.Context, argv []string, env map[string]string) (io.ReadWriteCloser, error) {
	// A real pipe, since copying from any other reader would hold up the command's end.
	stdin, feed, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	drain, stdout := io.Pipe()
	ctx, kill := context.WithCancel(ctx)
	p := &pipe{PipeReader: drain, feed: feed, kill: kill, gone: make(chan struct{})}
	go func() {
		defer close(p.gone)
		defer stdin.Close()
		exit, err := j.Exec(ctx, sandbox.Command{Argv: argv, Env: env, Stdin: stdin, Stdout: stdout})
		if err == nil {
			err = exit.Failure()
		}
		stdout.CloseWithError(err)
	}()
	return p, nil
}

type pipe struct {
	*io.PipeReader
	feed *os.File
	kill context.CancelFunc
	gone chan struct{}
}

// Write leaves it to Read to say why the command has ended.
func (p *pipe) Write(data []byte) (int, error) {
	_, _ = p.feed.Write(data)
	return len(data), nil
}

func (p *pipe) Close() error {
	p.kill()
	err := p.PipeReader.Close()
	<-p.gone
	_ = p.feed.Close() // it may be closed already
	return err
}
