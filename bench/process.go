package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// tick is the unit of CPU time in /proc.
const tick = 10 * time.Millisecond

type process struct{ *exec.Cmd }

// process prepares one of the programs in bin/. It inherits no environment, so no proxy, key or
// tuning of the caller's reaches any system that is measured.
func (l *lab) process(ctx context.Context, env []string, program string, args ...string) *process {
	p := &process{exec.CommandContext(ctx, filepath.Join("bin", program), args...)} //nolint:gosec // programs that make bench has built
	p.Env = env
	l.processes = append(l.processes, p)
	return p
}

func (p *process) kill() {
	if p.Process != nil && p.Process.Kill() == nil {
		_ = p.Wait() // it reports the kill
	}
}

// usage is what a process and its children have used. CPU includes children that have ended.
type usage struct {
	cpu      time.Duration
	resident int64
}

func usageOf(pid int) (total usage) {
	// These count from the field after the command's name: see proc_pid_stat(5).
	const parent, firstTime, lastTime = 1, 11, 14
	id := strconv.Itoa(pid)
	folders, _ := filepath.Glob("/proc/[0-9]*")
	for _, folder := range folders {
		text, _ := os.ReadFile(folder + "/stat")
		fields := strings.Fields(string(text[strings.LastIndexByte(string(text), ')')+1:]))
		if len(fields) <= lastTime || filepath.Base(folder) != id && fields[parent] != id {
			continue
		}
		for _, field := range fields[firstTime : lastTime+1] {
			ticks, _ := strconv.Atoi(field)
			total.cpu += time.Duration(ticks) * tick
		}
		total.resident += procBytes(folder+"/status", "VmRSS")
	}
	return total
}

func procField(path, name string) string {
	text, _ := os.ReadFile(path)
	for line := range strings.Lines(string(text)) {
		if key, field, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(field)
		}
	}
	return "unknown"
}

func procBytes(path, name string) (n int64) {
	_, _ = fmt.Sscan(procField(path, name), &n) // a process that has ended has none
	return n << 10
}
