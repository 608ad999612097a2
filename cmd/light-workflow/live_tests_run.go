package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/junit"
	"github.com/light-workflow/light-workflow/internal/problem"
)

func liveRunCommand(a *app) *cobra.Command {
	var (
		params               client.RunLiveTestParams
		inputFile, junitFile string
	)
	cmd := &cobra.Command{
		Use:   "run TEST|PREFIX...",
		Short: "Run tests one after another, and exit 1 unless all pass",
		Long: `Run published tests one after another, and exit 1 unless all pass.

A prefix, such as a namespace or a document's name, runs all the tests under it but those of destructive operations.`,
		Example:           "  light-workflow live-test run shop --environment staging --junit live.xml",
		Args:              takes("TEST|PREFIX..."),
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	environmentFlag(cmd, &params.Environment)
	textFlag(cmd, &inputFile, "input", "FILE", "a sequence's inputs, as JSON or YAML; - is stdin")
	textFlag(cmd, &junitFile, "junit", "FILE", "write the results there as JUnit XML")
	a.remote(cmd, func(ctx context.Context, c *client.Client, prefixes []string) (err error) {
		if params.Input, err = a.readObject("--input", inputFile); err != nil {
			return err
		}
		ids, err := a.chooseLiveTests(ctx, c, prefixes)
		if err != nil {
			return err
		}
		runs := make([]client.LiveTestRun, len(ids))
		for i, id := range ids {
			params.Test = id
			if runs[i], err = runLiveTest(ctx, c, params); err != nil {
				return err
			}
			a.Progress("%s %s", runs[i].Result, id)
			for line := range strings.Lines(cmp.Or(runs[i].Report, runs[i].Failure)) {
				a.Progress("  %s", strings.TrimRight(line, "\n"))
			}
		}
		return errors.Join(writeLiveJUnit(junitFile, runs), a.printLiveRuns(runs))
	})
	a.offer(cmd, a.settings.FileFlags)
	return cmd
}

// chooseLiveTests refuses a prefix that gives no test, so that a misspelt one cannot pass.
func (a *app) chooseLiveTests(ctx context.Context, c *client.Client, prefixes []string) (ids []string, _ error) {
	for _, prefix := range prefixes {
		params, found := client.ListLiveTestsParams{Under: prefix}, false
		for more := true; more; more = params.Cursor != "" {
			page, err := client.ListLiveTests.Call(ctx, c, params)
			if err != nil {
				return nil, err
			}
			for _, test := range page.Items {
				if test.Destructive && test.ID != prefix {
					a.Progress("passed over %s, which is destructive: name it in full to run it", test.ID)
				} else if found = true; !slices.Contains(ids, test.ID) {
					ids = append(ids, test.ID)
				}
			}
			params.Cursor = page.NextCursor
		}
		if !found {
			return nil, fmt.Errorf("there is no live test to run under %q: apply its document, and see 'live-test list'", prefix)
		}
	}
	return ids, nil
}

// runLiveTest counts a test that cannot start as failed, so that the others still run.
func runLiveTest(ctx context.Context, c *client.Client, params client.RunLiveTestParams) (client.LiveTestRun, error) {
	const wait = "PT30S"
	params.Wait = wait
	run, err := client.RunLiveTest.Call(ctx, c, params)
	if problem.HasStatus(err, http.StatusUnprocessableEntity) {
		return client.LiveTestRun{Test: params.Test, Result: "failed", Failure: err.Error()}, nil
	}
	for err == nil && run.Result == "running" {
		var instance client.Instance
		instance, err = client.GetInstance.Call(ctx, c, client.GetInstanceParams{InstanceID: run.InstanceID, Wait: wait})
		run = client.RunOf(params.Test, instance)
	}
	return run, err
}

func (a *app) printLiveRuns(runs []client.LiveTestRun) error {
	table, failed := terminal.Table{{"TEST", "RESULT", "TIME", "TASK"}}, 0
	for _, run := range runs {
		if table = append(table, []string{run.Test, run.Result, terminal.Elapsed(millis(run.Millis)), run.TaskID}); run.Result != "passed" {
			failed++
		}
	}
	err := a.Result(runs, table)
	if failed > 0 {
		err = errors.Join(err, fmt.Errorf("%d of %d live tests did not pass", failed, len(runs)))
	}
	return err
}

// writeLiveJUnit makes a suite of each document.
func writeLiveJUnit(path string, runs []client.LiveTestRun) error {
	if path == "" {
		return nil
	}
	var suites []junit.Suite
	for _, run := range runs {
		namespace, rest, _ := strings.Cut(run.Test, "/")
		title, name, _ := strings.Cut(rest, "/")
		if document := namespace + "/" + title; len(suites) == 0 || suites[len(suites)-1].Name != document {
			suites = append(suites, junit.Suite{Name: document})
		}
		one := junit.Case{Name: name, Time: millis(run.Millis)}
		if run.Result != "passed" {
			one.Failure = cmp.Or(run.Report, run.Failure, "the run was "+run.Result)
		}
		suites[len(suites)-1].Cases = append(suites[len(suites)-1].Cases, one)
	}
	var report bytes.Buffer
	if err := junit.Write(&report, suites...); err != nil {
		return err
	}
	return os.WriteFile(path, report.Bytes(), 0o644) //nolint:gosec // CI reads it as another user, and it holds no secret
}
