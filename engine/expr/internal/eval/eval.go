// Package eval holds what jq and CEL share: what an evaluation is given, and what it may spend.
package eval

import (
	"time"
)

// Input is what an expression sees.
type Input struct {
	Dot      any
	Variable func(name string) any
	Now      time.Time
}

// SyntaxError is a mistake at a byte offset in an expression's source.
type SyntaxError struct {
	Offset  int
	Message string
}

func (e *SyntaxError) Error() string { return e.Message }
