package dsl

import (
	"errors"

	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/tasks"
)

// Options is what Compile needs besides the source.
type Options struct {
	// File names the source in mistakes.
	File string
	// Limits are limits.Default() if they are zero.
	Limits limits.Limits
	// Types are what `call` can name, besides the workflow's functions.
	Types []tasks.Spec
	// Load supplies the documents that the workflow refers to: relative and file: references, and
	// for schemas also http and https ones. It is asked once for each. If it is nil, there are none.
	Load func(reference string) ([]byte, error)
	// CheckOnly says that the plan will make no call. A task type's document that does not exist is then only a warning.
	CheckOnly bool
}

// ErrOffline is what Load returns for a remote schema that it will not fetch. Compile then warns, and
// gives a plan that lacks the schema's check, and so must not be run.
var ErrOffline = errors.New("remote documents are not fetched here")

// Compile compiles a workflow. The error is source.Mistakes: all of them, in file order.
func Compile(text []byte, o Options) (plan *Plan, warnings source.Mistakes, err error) {
	if o.Limits == (limits.Limits{}) {
		o.Limits = limits.Default()
	}
	document, err := source.Parse(o.File, text, o.Limits)
	if document == nil {
		return nil, nil, err
	}
	c := newCompiler(document.At(), o)
	if mistakes, ok := errors.AsType[source.Mistakes](err); ok {
		c.add(mistakes...)
	}
	c.workflow()
	if err := c.mistakes.Err(); err != nil {
		return nil, c.warnings.Sorted(), err
	}
	return c.plan, c.warnings.Sorted(), nil
}
