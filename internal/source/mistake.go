package source

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// MaxMistakes bounds the mistakes that are reported for one file.
const MaxMistakes = 200

// Mistake is something wrong at one place in a file. Lines and columns count from 1.
type Mistake struct {
	File    string `json:"file"`
	Line    int    `json:"line"`
	Column  int    `json:"column"`
	Message string `json:"message"`
}

// Location is file:line:column, or line:column for text that has no name.
func (m Mistake) Location() string {
	if m.File == "" {
		return fmt.Sprintf("%d:%d", m.Line, m.Column)
	}
	return fmt.Sprintf("%s:%d:%d", m.File, m.Line, m.Column)
}

func (m Mistake) String() string { return m.Location() + ": " + m.Message }

// Mistakes is an error that prints one mistake a line.
type Mistakes []Mistake //nolint:errname // the users' word; it also carries warnings

func (ms Mistakes) Error() string {
	lines := make([]string, len(ms))
	for i, m := range ms {
		lines[i] = m.String()
	}
	return strings.Join(lines, "\n")
}

// Sorted returns the mistakes in file order, each once. Past MaxMistakes, a last one says that there are more.
func (ms Mistakes) Sorted() Mistakes {
	sorted := slices.Compact(slices.SortedFunc(slices.Values(ms), func(a, b Mistake) int {
		return cmp.Or(strings.Compare(a.File, b.File), a.Line-b.Line, a.Column-b.Column, strings.Compare(a.Message, b.Message))
	}))
	if len(sorted) > MaxMistakes {
		sorted = sorted[:MaxMistakes+1]
		sorted[MaxMistakes].Message = fmt.Sprintf("there is more, but only %d are listed", MaxMistakes)
	}
	return sorted
}

// Err returns the sorted mistakes as an error, or nil if there are none.
func (ms Mistakes) Err() error {
	if len(ms) == 0 {
		return nil
	}
	return ms.Sorted()
}

// Fields returns the mistakes as a problem lists them.
func (ms Mistakes) Fields() []problem.Field {
	fields := make([]problem.Field, len(ms))
	for i, m := range ms {
		fields[i] = problem.Field{Location: m.Location(), Message: m.Message}
	}
	return fields
}

// Refusal makes mistakes into the problem with which the API turns a file down, and passes on any other error.
func Refusal(what string, err error) error {
	mistakes, ok := errors.AsType[Mistakes](err)
	if !ok {
		return err
	}
	refusal := problem.Invalid("%s is not valid: %v", what, mistakes[0])
	if len(mistakes) > 1 {
		refusal.Detail += fmt.Sprintf(" (and %d more)", len(mistakes)-1)
	}
	refusal.Errors = mistakes.Fields()
	return refusal
}
