package postgres

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
)

// dataVersion is the major version that made the data, or 0 if there is none yet.
func dataVersion(data string) (int, error) {
	if entries, err := os.ReadDir(data); errors.Is(err, fs.ErrNotExist) || err == nil && len(entries) == 0 {
		return 0, nil
	}
	text, err := os.ReadFile(filepath.Join(data, "PG_VERSION"))
	if errors.Is(err, fs.ErrPermission) {
		return 0, fmt.Errorf("%s belongs to another user: run as the one who made it, or choose another data folder", data)
	}
	major, _ := strconv.Atoi(strings.TrimSpace(string(text)))
	if major <= 0 {
		return 0, fmt.Errorf("%s has no valid PG_VERSION, so it is not PostgreSQL's data or is damaged: move it away, or choose another data folder", data)
	}
	return major, nil
}

// initialize makes the cluster under another name and renames it when it is whole.
// So what an interruption leaves is known to hold nobody's data, and is the only thing ever removed.
func (s *Server) initialize(ctx context.Context) error {
	staging := s.data() + ".new"
	if left, err := lockData(ctx, staging); err == nil {
		defer left.Close()
	} else if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := os.RemoveAll(staging); err != nil {
		return err
	}
	if err := os.Mkdir(staging, 0o700); err != nil {
		return err
	}
	folder, err := s.openData(ctx, staging)
	if err != nil {
		return err
	}
	defer folder.Close()

	fmt.Fprintf(s.options.Progress, "Setting up PostgreSQL in %s\n", s.options.Dir)
	args := []string{"--username", superuser, "--auth-local", "trust", "--auth-host", "reject", "--encoding", "UTF8", "--locale", "C"}
	if s.options.Throwaway {
		args = append(args, "--no-sync")
	}
	if output, err := s.command("initdb", folder, args...).CombinedOutput(); err != nil {
		return fmt.Errorf("initdb failed in %s: %w\n%s", staging, err, lastLines(output))
	}
	// Unlike os.Rename, this takes the place of an empty folder.
	return syscall.Rename(staging, s.data())
}
