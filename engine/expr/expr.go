// Package expr compiles and evaluates jq and CEL behind one interface.
//
// An Expr is a single expression, or JSON with expressions inside. Compiling does no I/O.
package expr

import (
	"context"
	"time"

	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Language is an expression language.
type Language string

// The languages.
const (
	JQ  Language = "jq"
	CEL Language = "cel"
)

// Expr is compiled, and can be evaluated by many goroutines at once.
type Expr struct{ literal any }

// Scope is where an expression stands in a workflow.
type Scope struct {
	Language Language
	// Variables are the $ names that exist there, without the $. Any other does not compile.
	Variables []string
}

// SyntaxError is an expression that does not compile.
type SyntaxError struct {
	// Offset is in bytes from the start of the text that was given.
	Offset  int
	Message string
}

func (e *SyntaxError) Error() string { return e.Message }

// Expression compiles the text of a field that is an expression with or without ${ }.
func (s Scope) Expression(text string) (*Expr, error) { panic("not built") }

// Condition is Expression for a field that decides. Its result is always true or false. The
// warning, if not empty, is about a bare word that was taken for a string.
func (s Scope) Condition(text string) (e *Expr, warning string, err error) { panic("not built") }

// Text compiles a string that is data unless it is written with ${ }.
func (s Scope) Text(text string) (*Expr, error) { panic("not built") }

// URI is Text for a URI: literal text stays as written, and each {name} or interpolated value is
// percent-encoded, unless it stands at the very start. Its result is always a string.
func (s Scope) URI(text string) (*Expr, error) { panic("not built") }

// HasExpression reports whether Text would find an expression in text.
func (l Language) HasExpression(text string) bool { panic("not built") }

// Literal gives v as it is.
func Literal(v any) *Expr { return &Expr{literal: v} }

// Object gives an object of its fields' results.
func Object(fields map[string]*Expr) *Expr { panic("not built") }

// List gives an array of its items' results.
func List(items []*Expr) *Expr { panic("not built") }

// Constant returns e's result if e holds no expression.
func (e *Expr) Constant() (any, bool) { return e.literal, true }

// Env is what an expression sees.
type Env struct {
	// Dot is `.`. In CEL its keys are variables too.
	Dot any
	// Variable gives the value of a $ name. It is asked only for those that the expression uses.
	Variable func(name string) any
	// Now is the only clock that an expression has.
	Now time.Time
	// Meter admits every result, and knows the size of large values without walking them.
	Meter *value.Meter
}

// Evaluator evaluates expressions within the limits on time and memory.
type Evaluator struct{}

// NewEvaluator returns an evaluator. Close it to stop the processes that it may have started.
func NewEvaluator(l limits.Limits) *Evaluator { panic("not built") }

// Eval returns e's result, admitted by env.Meter. The error is ctx's if that ended, and otherwise
// a problem: an expression error that quotes the expression, or a limit.
func (ev *Evaluator) Eval(ctx context.Context, e *Expr, env Env) (any, error) { panic("not built") }

// Close stops the evaluator's processes.
func (ev *Evaluator) Close() {}
