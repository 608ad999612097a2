package postgres

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

const (
	patience     = 2 * time.Minute // for a start, which may replay the log, or a stop
	pollInterval = 10 * time.Millisecond
)

// process is a running postmaster.
type process struct {
	*os.Process
	exited chan struct{}
}

func (s *Server) launch(ctx context.Context) error {
	folder, err := s.openData(ctx, s.data())
	if err != nil {
		return err
	}
	defer folder.Close()
	if err := removeStalePIDFile(s.data()); err != nil {
		return err
	}
	logPath := filepath.Join(s.options.Dir, "log")
	log, err := os.OpenFile(logPath, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	defer log.Close()

	cmd := s.command("postgres", folder, s.settings()...)
	cmd.Stdout, cmd.Stderr = log, log
	if err := cmd.Start(); err != nil {
		return fmt.Errorf("start PostgreSQL: %w", err)
	}
	dismiss, err := watch(cmd.Process.Pid, s.scratch())
	p := &process{cmd.Process, make(chan struct{})}
	s.process = p
	go func() {
		_ = cmd.Wait() // the log says why, and the status does not
		dismiss()
		close(p.exited)
	}()
	if err != nil {
		return err
	}
	if err := p.awaitReady(ctx, s.data()); err != nil {
		output, _ := os.ReadFile(logPath)
		return fmt.Errorf("PostgreSQL did not start in %s: %w\n%s", s.options.Dir, err, lastLines(output))
	}
	return nil
}

func (s *Server) settings() []string {
	args := []string{
		"--listen_addresses=", "--port=5432", "--unix_socket_directories=" + s.sockets,
		"--max_connections=300", "--log_checkpoints=off", "--min_wal_size=32MB",
		"--log_min_error_statement=panic", // a failed statement may hold users' data
	}
	if s.options.Throwaway {
		args = append(args, "--fsync=off", "--full_page_writes=off", "--shared_buffers=64MB")
	}
	return args
}

func (s *Server) openData(ctx context.Context, data string) (*os.File, error) {
	if err := s.handOver(data); err != nil {
		return nil, err
	}
	return lockData(ctx, data)
}

// command runs one of PostgreSQL's programs on a cluster's folder.
func (s *Server) command(program string, folder *os.File, args ...string) *exec.Cmd {
	path := folder.Name()
	if s.account != nil && runtime.GOOS == "linux" {
		// The account may have no right to pass through the folders above, such as /root. An open file needs none.
		path = "/proc/self/fd/3"
	}
	cmd := exec.Command(filepath.Join(s.bin, program), append([]string{"-D", path}, args...)...) //nolint:gosec // PostgreSQL's own programs, and no shell
	cmd.ExtraFiles = []*os.File{folder}
	cmd.Dir = "/"
	// Our environment holds keys, and PG variables that are meant for another server.
	cmd.Env = append(slices.DeleteFunc(os.Environ(), func(entry string) bool {
		return !strings.HasPrefix(entry, "PATH=") && !strings.Contains(entry, "LD_LIBRARY_PATH=")
	}), "LC_ALL=C")
	// In a group of its own the server does not hear Ctrl-C, after which we still have things to write.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Credential: s.account}
	return cmd
}

func (p *process) awaitReady(ctx context.Context, data string) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for {
		if file := readPIDFile(data); file.pid == p.Pid && file.ready {
			return nil
		}
		select {
		case <-p.exited:
			return errors.New("it exited")
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pollInterval):
		}
	}
}

func (s *Server) halt(signal syscall.Signal) {
	p := s.process
	if p == nil {
		return
	}
	s.process = nil
	_ = p.Signal(signal) // fails only if it has exited
	select {
	case <-p.exited:
	case <-time.After(patience):
		_ = p.Kill()
		<-p.exited
	}
}

func lastLines(output []byte) string {
	lines := strings.Split(strings.TrimSpace(string(output)), "\n")
	return strings.Join(lines[max(0, len(lines)-10):], "\n")
}
