package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/light-workflow/light-workflow/bench/internal/load"
)

// workflowTests times the whole of `test`, from the process's start, on a workflow of ten calls and ten sets.
func workflowTests(ctx context.Context, l *lab) error {
	dir, err := os.MkdirTemp("", "bench-tests-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	var workflow strings.Builder
	workflow.WriteString("document: {dsl: 1.0.3, namespace: bench, name: tested, version: 1.0.0}\ndo:\n")
	var mocks []string
	for i := range 10 {
		fmt.Fprintf(&workflow, "  - call%d: {call: http, with: {method: post, endpoint: 'https://service.example/{n}', body: '${ . }'}, output: {as: '{n: ($input.n + .add)}'}}\n", i)
		fmt.Fprintf(&workflow, "  - set%d: {set: {n: '${ .n + 1 }'}}\n", i)
		mocks = append(mocks, fmt.Sprintf("call%d: {output: {add: 1}}", i))
	}
	cases := l.size(1000, 100)
	var suite strings.Builder
	suite.WriteString("workflow: tested.yaml\ncases:\n")
	for n := range cases {
		fmt.Fprintf(&suite, "  - {name: case %d, input: {n: %[1]d}, mocks: {%s}, expect: {output: {n: %d}}}\n", n, strings.Join(mocks, ", "), n+20)
	}
	for name, text := range map[string]string{"tested.yaml": workflow.String(), "tested.test.yaml": suite.String()} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			return err
		}
	}
	var times []time.Duration
	for range l.rounds() {
		began := time.Now()
		output, err := exec.CommandContext(ctx, "bin/light-workflow", "test", dir).CombinedOutput() //nolint:gosec // the folder is our own
		if err != nil || !strings.Contains(string(output), fmt.Sprintf(`"passed": %d,`, cases)) {
			return fmt.Errorf("not all cases passed: %w\n%.2000s", err, output)
		}
		times = append(times, time.Since(began))
	}
	l.report(fmt.Sprintf("%d cases of a 20-task workflow", cases), "%s", load.Percentile(times, 50).Round(time.Millisecond))
	return nil
}
