package dsl

import (
	"fmt"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Flow is everything in which the two data flows differ once a file is compiled.
type Flow interface {
	// Name is "pipe" or "context".
	Name() string
	// FillsDefaults reports whether the input schema's defaults are filled in before it is checked.
	FillsDefaults() bool
	// Input is what a task receives, given the output before it, the context, and the arguments of
	// the function that it stands in, if any.
	Input(piped, context, arguments any) any
	// ExportDot is `.` in export.as. result is an ask's answer, and otherwise the output.
	ExportDot(output, result, context any) any
	// Export says how the result of export.as changes the context.
	Export(exported any) (Export, error)
	// Correct says how a corrected input changes the context, or gives nil if it is for the failed task alone.
	Correct(input any) (*Export, error)
}

// Export is a change to the context.
type Export struct {
	// Merge, if not nil, is laid over the context. Otherwise Replace takes its place.
	Merge   map[string]any `json:"merge,omitempty"`
	Replace any            `json:"replace,omitempty"`
}

// To returns the changed context.
func (e Export) To(context any) any {
	if e.Merge != nil {
		return value.Merge(context, e.Merge)
	}
	return e.Replace
}

// pipeFlow is the standard's: each task's output is the next one's input.
type pipeFlow struct{}

func (pipeFlow) Name() string                        { return "pipe" }
func (pipeFlow) FillsDefaults() bool                 { return false }
func (pipeFlow) Input(piped, _, _ any) any           { return piped }
func (pipeFlow) ExportDot(output, _, _ any) any      { return output }
func (pipeFlow) Export(exported any) (Export, error) { return Export{Replace: exported}, nil }
func (pipeFlow) Correct(any) (*Export, error)        { return nil, nil }

// contextFlow has every task read one shared context, and merge its exports into it.
type contextFlow struct{}

func (contextFlow) Name() string        { return "context" }
func (contextFlow) FillsDefaults() bool { return true }

func (contextFlow) Input(_, context, arguments any) any {
	if named, ok := arguments.(map[string]any); ok {
		return value.Merge(context, named)
	}
	return context
}

func (contextFlow) ExportDot(output, result, context any) any {
	return value.Merge(context, map[string]any{"output": output, "result": result})
}

func (contextFlow) Export(exported any) (Export, error) {
	patch, ok := exported.(map[string]any)
	if !ok {
		return Export{}, problem.Expression.New("export.as must give an object to merge into the context, but its type is %s", value.TypeName(exported))
	}
	return Export{Merge: value.Merge(nil, patch)}, nil
}

func (contextFlow) Correct(input any) (*Export, error) {
	patch, ok := input.(map[string]any)
	if !ok {
		return nil, fmt.Errorf("a corrected input is merged into the context, so it must be an object, but its type is %s", value.TypeName(input))
	}
	return &Export{Merge: value.Merge(nil, patch)}, nil
}
