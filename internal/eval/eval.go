// Package eval holds what jq and CEL share: what an evaluation is given, and what it may spend.
package eval

import (
	"fmt"
	"slices"
	"strings"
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

// UnknownVariable says that $name does not exist, and which names do.
func UnknownVariable(name string, known []string) string {
	if len(known) == 0 {
		return fmt.Sprintf("$%s does not exist here", name)
	}
	known = slices.Compact(slices.Sorted(slices.Values(known)))
	return fmt.Sprintf("$%s does not exist here, where the variables are $%s", name, strings.Join(known, ", $"))
}
