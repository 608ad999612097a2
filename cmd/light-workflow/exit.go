package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/source"
)

const (
	exitFailed   = 1
	exitBadInput = 2
)

// exitError is an error of a command's work. Any other comes from cobra, and is bad usage.
type exitError struct {
	error
	code int
}

func (e exitError) Unwrap() error { return e.error }

// withCode gives err an exit code, unless it has one. A file's mistakes are always bad input.
func withCode(code int, err error) error {
	if _, has := errors.AsType[exitError](err); has || err == nil {
		return err
	}
	if _, inFile := errors.AsType[source.Mistakes](err); inFile {
		code = exitBadInput
	}
	return exitError{err, code}
}

func badInput(err error) error { return withCode(exitBadInput, err) }

// report prints the error with which cmd ended, and returns the exit code.
func (a *app) report(cmd *cobra.Command, err error) int {
	if err == nil {
		return 0
	}
	failure, ok := errors.AsType[exitError](err)
	if !ok {
		message := strings.ReplaceAll(strings.TrimSpace(err.Error()), "\t", "  ") // cobra indents its suggestions
		fmt.Fprintf(a.Err, "Error: %s\nSee '%s --help'.\n", terminal.EscapeLines(message), cmd.CommandPath())
		return exitBadInput
	}
	a.explain(err)
	return failure.code
}

//nolint:errorlint // it takes one layer apart at a time, so that each error is printed once
func (a *app) explain(err error) {
	switch err := err.(type) {
	case exitError:
		a.explain(err.error)
	case source.Mistakes:
		for _, mistake := range err {
			a.Progress("%s", mistake)
		}
	case interface{ Unwrap() []error }:
		for _, one := range err.Unwrap() {
			a.explain(one)
		}
	default:
		refusal := problem.As(err)
		if refusal == nil {
			fmt.Fprintln(a.Err, "Error:", terminal.EscapeLines(err.Error()))
			return
		}
		summary := terminal.Shorten(err.Error(), 2000)
		a.Progress("Error: %s", summary)
		for _, field := range refusal.Errors {
			if !strings.Contains(summary, field.Location) || !strings.Contains(summary, field.Message) {
				a.Progress("  %s: %s", field.Location, field.Message)
			}
		}
	}
}
