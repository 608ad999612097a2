package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/files"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/rehearsal"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/junit"
)

func testCommand(a *app) *cobra.Command {
	var report, from string
	cmd := &cobra.Command{
		Use:   "test PATH...",
		Short: "Run workflow tests, with no server",
		Long: `Run the cases of NAME.test.yaml files, and of those in folders, with no server, database or network.
Calls get their mocks, asks their answers, and time is virtual. What no case reached is listed.

With --from, print a real instance as a test file instead. PATH is then the workflow that it names.`,
		Example:           "  light-workflow test workflows --junit report.xml\n  light-workflow test --from ID order.yaml > order.test.yaml",
		ValidArgsFunction: completeFiles,
		Args: func(cmd *cobra.Command, args []string) error {
			if from != "" {
				return cobra.MaximumNArgs(1)(cmd, args)
			}
			return takes("PATH...")(cmd, args)
		},
	}
	textFlag(cmd, &report, "junit", "FILE", "write the results there as JUnit XML too")
	textFlag(cmd, &from, "from", "INSTANCE", "turn this instance into a case")
	transcribe := a.remote(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		return a.transcribe(ctx, c, from, strings.Join(args, ""))
	}).RunE
	test := a.action(func(ctx context.Context, paths []string) error { return a.test(ctx, paths, report) })
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if from != "" {
			return transcribe(cmd, args)
		}
		return test(cmd, args)
	}
	a.offer(cmd, a.settings.FileFlags)
	return cmd
}

type testedFile struct {
	File      string           `json:"file"`
	Workflow  string           `json:"workflow"`
	Passed    int              `json:"passed"`
	Failed    []failedCase     `json:"failed"`
	Unreached []rehearsal.Spot `json:"unreached"`
}

type failedCase struct {
	Name     string   `json:"name"`
	Failures []string `json:"failures"`
}

func (a *app) test(ctx context.Context, paths []string, report string) error {
	suites, err := files.ReadSuites(paths, a.fileOptions())
	if err != nil {
		return badInput(err)
	}
	stage, closeStage := a.stage()
	defer closeStage()

	// Several files may test one workflow, and what they reach adds up.
	coverage, last := map[string]rehearsal.Coverage{}, map[string]int{}
	tested, timed := make([]testedFile, len(suites)), make([]junit.Suite, len(suites))
	for i, suite := range suites {
		workflow := suite.Plan.Name + " " + suite.Plan.Version
		if last[workflow] = i; coverage[workflow] == nil {
			coverage[workflow] = rehearsal.Coverage{}
		}
		tested[i], timed[i] = a.runSuite(ctx, stage, suite, coverage[workflow])
	}
	for workflow, i := range last {
		tested[i].Unreached = coverage[workflow].Missed(suites[i].Plan)
	}
	return errors.Join(ctx.Err(), writeJUnit(report, timed...), a.printTested(tested))
}

func (a *app) runSuite(ctx context.Context, stage rehearsal.Stage, suite *rehearsal.Suite, coverage rehearsal.Coverage) (testedFile, junit.Suite) {
	tested, timed := testedFile{File: suite.Path, Workflow: suite.Plan.Name}, junit.Suite{Name: suite.Path}
	for _, c := range suite.Cases {
		began := time.Now()
		run, failures := stage.Check(ctx, suite.Plan, c)
		if ctx.Err() != nil {
			break
		}
		coverage.Add(run)
		timed.Cases = append(timed.Cases, junit.Case{Name: c.Name, Time: time.Since(began), Failure: strings.Join(failures, "\n")})
		if len(failures) == 0 {
			tested.Passed++
			continue
		}
		tested.Failed = append(tested.Failed, failedCase{c.Name, failures})
		a.Progress("FAIL %s: %s", suite.Path, c.Name)
		for line := range strings.SplitSeq(strings.Join(failures, "\n"), "\n") {
			a.Progress("    %s", line)
		}
	}
	return tested, timed
}

func (a *app) printTested(tested []testedFile) error {
	table := terminal.Table{{"FILE", "WORKFLOW", "PASSED", "FAILED", "UNREACHED"}}
	passed, failed := 0, 0
	for _, t := range tested {
		for _, spot := range t.Unreached {
			a.Progress("%s: no case reaches %s", t.File, spot)
		}
		passed, failed = passed+t.Passed, failed+len(t.Failed)
		table = append(table, []string{t.File, t.Workflow, fmt.Sprint(t.Passed), fmt.Sprint(len(t.Failed)), fmt.Sprint(len(t.Unreached))})
	}
	if err := a.Result(tested, table); err != nil || failed == 0 {
		return err
	}
	return fmt.Errorf("%d of %d cases failed", failed, passed+failed)
}

// writeJUnit does nothing without a path.
func writeJUnit(path string, suites ...junit.Suite) error {
	if path == "" {
		return nil
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(junit.Write(file, suites...), file.Close())
}
