// Package postgres runs a private PostgreSQL that lives and dies with this process.
package postgres

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"syscall"
)

// Options say where the server keeps its data and which programs it runs.
type Options struct {
	// Dir is made if it is missing, and belongs to the server alone.
	Dir string
	// Binaries is the folder that holds postgres and initdb. When it is empty an installed
	// PostgreSQL is used, and one is downloaded only if there is none.
	Binaries string
	// Mirror replaces the address of the download.
	Mirror string
	// Progress is told of the steps that take long. It may be nil.
	Progress io.Writer
	// Throwaway is for tests: fsync is off, and Dir is removed when the server is closed or this process dies.
	Throwaway bool
}

// Server is one PostgreSQL. Its methods are not safe for concurrent use, but for those on databases.
type Server struct {
	options Options
	lock    *os.File
	bin     string
	account *syscall.Credential // nil unless we are root, as whom PostgreSQL refuses to run
	sockets string
	process *process
}

// socketPrefix also tells a lock file that our server left from that of a server started by hand.
const socketPrefix = "light-workflow-pg-"

// Start brings a server up on o.Dir, and returns once it takes connections.
// The error is ErrInUse if another process has the folder.
func Start(ctx context.Context, o Options) (*Server, error) {
	var err error
	if o.Dir, err = filepath.Abs(o.Dir); err != nil {
		return nil, err
	}
	if o.Progress == nil {
		o.Progress = io.Discard
	}
	s := &Server{options: o}
	if s.lock, err = lockFolder(o.Dir); err != nil {
		return nil, err
	}
	if err := s.prepare(ctx); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	if err := s.Restart(ctx); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Server) prepare(ctx context.Context) error {
	major, err := dataVersion(s.data())
	if err != nil {
		return err
	}
	if s.bin, err = findBinaries(ctx, s.options, major); err != nil {
		return err
	}
	if s.account, err = accountFor(s.data()); err != nil {
		return err
	}
	if major == 0 {
		if err := s.initialize(ctx); err != nil {
			return err
		}
	}
	// A socket's path has room for about 100 bytes, which neither Dir nor TMPDIR need leave.
	if s.sockets, err = os.MkdirTemp("/tmp", socketPrefix); err != nil {
		return fmt.Errorf("make a folder for PostgreSQL's socket: %w", err)
	}
	return s.handOver(s.sockets)
}

// URL is the address of one of the server's databases. It holds across restarts, and for child processes.
func (s *Server) URL(database string) string {
	// The port and the mode are spelled out so that PGPORT and PGSSLMODE, meant for another server, do not apply.
	query := url.Values{"host": {s.sockets}, "port": {"5432"}, "user": {superuser}, "sslmode": {"disable"}}
	return "postgres:///" + url.PathEscape(database) + "?" + query.Encode()
}

// Stop shuts the server down cleanly, and keeps its folder and its address for Restart.
func (s *Server) Stop() { s.halt(syscall.SIGINT) }

// Crash stops the server without a checkpoint, so that Restart recovers from its log.
func (s *Server) Crash() { s.halt(syscall.SIGQUIT) }

// Restart stops the server if it runs, and starts it again.
func (s *Server) Restart(ctx context.Context) error {
	s.Stop()
	if err := s.launch(ctx); err != nil {
		s.Crash()
		return err
	}
	return nil
}

// Close stops the server and lets go of its folder.
func (s *Server) Close() error {
	if s.options.Throwaway {
		s.Crash()
	} else {
		s.Stop()
	}
	var errs []error
	for _, folder := range s.scratch() {
		errs = append(errs, os.RemoveAll(folder))
	}
	return errors.Join(append(errs, s.lock.Close())...)
}

func (s *Server) data() string { return filepath.Join(s.options.Dir, "data") }

// scratch lists the folders that must not outlive the server.
func (s *Server) scratch() []string {
	if s.options.Throwaway {
		return []string{s.sockets, s.options.Dir}
	}
	return []string{s.sockets}
}
