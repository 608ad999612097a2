package main

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"strings"
	"time"
)

func (l *lab) printHeading(ctx context.Context) error {
	var version, settings string
	err := l.query(ctx, `
		SELECT current_setting('server_version'), string_agg(name || '=' || current_setting(name), ', ')
		FROM unnest('{fsync, synchronous_commit, full_page_writes, wal_sync_method, shared_buffers, max_wal_size}'::text[]) AS name`,
		&version, &settings)
	if err != nil {
		return err
	}
	average, _ := os.ReadFile("/proc/loadavg")
	busy, _, _ := strings.Cut(string(average), " ")
	fmt.Printf("- Machine: %d cores (%s), %.1f GiB, %s/%s, load average %s at the start\n", runtime.NumCPU(),
		procField("/proc/cpuinfo", "model name"), float64(procBytes("/proc/meminfo", "MemTotal"))/(1<<30), runtime.GOOS, runtime.GOARCH, busy)
	fmt.Printf("- Built with %s\n- PostgreSQL %s on a Unix socket: %s\n", runtime.Version(), version, settings)
	if l.quick {
		fmt.Println("- Quick mode: these are not figures to quote")
	}
	fmt.Print("\n| Section | Figure | Result |\n|---|---|---|\n")
	return nil
}

func (l *lab) report(figure, format string, args ...any) {
	fmt.Printf("| %s | %s | %s |\n", l.section, figure, fmt.Sprintf(format, args...))
}

// short gives a duration to three figures.
func short(d time.Duration) string {
	unit := time.Nanosecond
	for d.Abs() >= 1000*unit {
		unit *= 10
	}
	return d.Round(unit).String()
}

func megabytes(n int64) string { return fmt.Sprintf("%.1f MB", float64(n)/1e6) }

// beside gives two times, and the second as a multiple of the first.
func beside(first, second time.Duration) string {
	return fmt.Sprintf("%s; %s (%.2fx)", short(first), short(second), float64(second)/float64(first))
}
