// Package runner is the tenant's side: it dials out to a server, takes leases, and does each task
// in a sandbox. It has no database, and sees only the tasks that are leased to it.
package runner

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/pflag"
)

// Main is the command light-workflow-runner. It returns the exit code.
func Main(version string, args []string) int {
	s, err := readSettings(args)
	if errors.Is(err, pflag.ErrHelp) {
		return 0
	} else if err != nil {
		fmt.Fprintln(os.Stderr, "light-workflow-runner:", err)
		return 2
	}
	// A second signal kills.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)
	log := slog.New(slog.NewJSONHandler(os.Stderr, nil))
	if s.attached {
		log = slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelWarn}))
		go func() {
			_, _ = io.Copy(io.Discard, os.Stdin) // only its end matters
			stop()
		}()
	}
	if err := run(ctx, s, version, log); err != nil {
		fmt.Fprintln(os.Stderr, "light-workflow-runner:", err)
		return 1
	}
	return 0
}
