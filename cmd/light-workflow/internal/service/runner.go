package service

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/spf13/pflag"

	"github.com/light-workflow/light-workflow/internal/config"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/lease"
)

const (
	runnerProgram = "light-workflow-runner"
	// localRunner is the name of the runner that --runner attaches.
	localRunner = "local-runner"
)

// RunnerSettings are the ceiling over every tenant's runner policy, and the runner that run and dev can attach.
type RunnerSettings struct {
	Ceiling lease.Ceiling
	Attach  bool
	Config  string
}

func (r *RunnerSettings) addFlags(service, local *pflag.FlagSet) {
	service.Var(&config.List{Items: &r.Ceiling.Tasks, Form: "TYPE"}, "runner-task", "let runner policies grant only this task type (repeatable)")
	service.Var(&config.List{Items: &r.Ceiling.Hosts, Form: "HOST"}, "runner-host", "let runner policies grant only this network entry (repeatable)")
	service.BoolVar(&r.Ceiling.TemplatesOnly, "runner-templates-only", false, "let runner policies grant only command templates")
	service.Var(config.Count(&r.Ceiling.Limits.Seconds), "max-runner-seconds", "the most time that a runner policy may grant a task")
	service.Var(config.Count(&r.Ceiling.Limits.MemoryMiB), "max-runner-memory-mib", "the most memory that it may grant")
	service.Var(config.Count(&r.Ceiling.Limits.Processes), "max-runner-processes", "the most processes that it may grant")
	service.Var(config.Count(&r.Ceiling.Limits.OutputMiB), "max-runner-output-mib", "the most output that it may grant")
	service.Var(config.Count(&r.Ceiling.Limits.ArtifactsMiB), "max-runner-artifacts-mib", "the most artifacts that it may grant")

	local.BoolVar(&r.Attach, "runner", false, "attach a sandboxed runner on this machine")
	config.MarkPath(local.VarPF(config.Text(&r.Config, "FILE", nil), "runner-config", "", "that runner's configuration file"))
}

// runnerFallback is the policy of a tenant that has applied none.
func (c Config) runnerFallback() *lease.Policy {
	if !c.Local || !c.Runner.Attach {
		return nil
	}
	return lease.LocalPolicy(localRunner, c.Egress.Allow)
}

// AttachRunner starts a runner for this node, if the settings ask for one, until Stop. If it ends
// sooner, failed is called. It is a process of its own, so that this program links none of its executors.
func (s *Service) AttachRunner(ctx context.Context, stderr io.Writer, failed func(error)) error {
	if !s.config.Runner.Attach {
		return nil
	}
	program, err := FindRunner()
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	go func() { _ = s.server.Serve(listener) }() // the runner reports a failure
	text, token, err := s.store.CreateToken(ctx, s.actor(), localRunner, []string{identity.Runner}, time.Time{})
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", runnerProgram+"-")
	s.atStop(func() {
		_, err := s.store.RevokeToken(context.WithoutCancel(ctx), s.actor(), token.ID)
		if err = errors.Join(err, os.RemoveAll(dir)); err != nil {
			s.config.Logger.Warn("could not clear up after the runner", "error", err)
		}
	})
	if err = errors.Join(err, os.Chmod(dir, 0o711)); err != nil { //nolint:gosec // the sandbox's account must pass through
		return err
	}

	args := []string{"--attached", "--url", "http://" + listener.Addr().String(), "--work-dir", dir, "--shutdown-grace", "1ms", "--mount", "/", "--capability", "*"}
	if s.config.Tracing.Endpoint != "" {
		args = append(args, s.config.Tracing.Args()...)
	}
	if file := s.config.Runner.Config; file != "" {
		args = append(args, "--config", file)
	}
	cmd := exec.Command(program, args...) //nolint:gosec // our own program
	cmd.Env, cmd.Stderr = append(os.Environ(), "LIGHT_WORKFLOW_TOKEN="+text), stderr
	stdin, err := cmd.StdinPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return err
	}
	gone := make(chan struct{})
	go func() {
		defer close(gone)
		if err := cmd.Wait(); err != nil {
			failed(errors.New("the attached runner has stopped: " + err.Error()))
		}
	}()
	s.atStop(func() {
		_ = stdin.Close() // it is closed already if the runner has ended
		<-gone
	})
	return nil
}

// FindRunner returns the path of the runner's program.
func FindRunner() (string, error) {
	if self, err := os.Executable(); err == nil {
		if program, err := exec.LookPath(filepath.Join(filepath.Dir(self), runnerProgram)); err == nil {
			return program, nil
		}
	}
	program, err := exec.LookPath(runnerProgram)
	if err != nil {
		return "", errors.New("--runner needs " + runnerProgram + " beside this program or on the PATH; make build writes both")
	}
	return program, nil
}
