package store

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// maxNameBytes keeps a key of several names within what an index takes.
const maxNameBytes = 256

// storable reports whether a text column can hold the text.
func storable(text string) bool { return utf8.ValidString(text) && !strings.ContainsRune(text, 0) }

// checkName refuses what cannot serve as a name in a list or a log. what reads like "a secret's name".
func checkName(what, name string) error {
	switch {
	case name == "":
		return problem.Invalid("%s is empty", what)
	case len(name) > maxNameBytes:
		return problem.Invalid("%s has %d bytes, and the limit is %d", what, len(name), maxNameBytes)
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		return problem.Invalid("%s must be UTF-8 without control characters, and is %q", what, name)
	}
	return nil
}

// checkNames is checkName for a list of at most limit.
func checkNames(what string, names []string, limit int) error {
	if len(names) > limit {
		return problem.Invalid("%s was given %d times, and the limit is %d", what, len(names), limit)
	}
	for _, name := range names {
		if err := checkName(what, name); err != nil {
			return err
		}
	}
	return nil
}

// explain marks as record.ErrRejected the errors that the data itself causes, which no retry can get past.
// Where a user can mend the data, the error is also a problem that says how.
func explain(err error) error {
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	if !ok {
		return err
	}
	const (
		badEncoding, badEscape, tooLarge = "22021", "22P05", "54000"
		dataClass, constraintClass       = "22", "23"
	)
	switch code := refusal.Code; {
	case code == badEncoding || code == badEscape:
		err = problem.Invalid("a name, key or id holds U+0000 or is not UTF-8: leave such characters out")
	case code == tooLarge:
		err = problem.Invalid("a name, key or id is too long to store: keep it to %d bytes", maxNameBytes)
	case !strings.HasPrefix(code, dataClass) && !strings.HasPrefix(code, constraintClass):
		return err
	}
	return fmt.Errorf("%w: %w", record.ErrRejected, err)
}
