package main

import (
	"context"
	"fmt"
	"os/exec"
	"regexp"
	"time"

	"github.com/light-workflow/light-workflow/bench/internal/load"
)

var ruleLine = regexp.MustCompile(`BenchmarkClaimsOnly/(\w+/\w+-body)\S*\s+\d+\s+([\d.]+) ns/op`)

// rules runs the Go benchmark of a rule that reads only claims.
func rules(ctx context.Context, l *lab) error {
	output, err := exec.CommandContext(ctx, "go", "test", "./internal/rules", "-run=^$", "-bench=ClaimsOnly", //nolint:gosec // the arguments are numbers
		fmt.Sprint("-count=", l.rounds()), fmt.Sprintf("-benchtime=%dms", l.size(500, 50))).CombinedOutput()
	if err != nil {
		return fmt.Errorf("%w\n%s", err, output)
	}
	times := map[string][]time.Duration{}
	for _, line := range ruleLine.FindAllStringSubmatch(string(output), -1) {
		took, err := time.ParseDuration(line[2] + "ns")
		if err != nil {
			return err
		}
		times[line[1]] = append(times[line[1]], took)
	}
	for _, kind := range []string{"native", "cel", "action"} {
		without, with := times[kind+"/no-body"], times[kind+"/1MB-body"]
		if len(without) == 0 || len(with) == 0 {
			return fmt.Errorf("no figures for %s in:\n%s", kind, output)
		}
		l.report(fmt.Sprintf("A rule on claims (%s): no body; a 1 MB body", kind), "%s", beside(load.Percentile(without, 50), load.Percentile(with, 50)))
	}
	return nil
}
