// Package pattern matches users' regular expressions within a deadline.
//
// RE2 is linear in the text, but its factor is the pattern's size: x{1000} over 8 MiB takes minutes.
package pattern

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"regexp/syntax"
	"strings"
)

const (
	maxBytes = 1024
	// stride is how many characters are matched between looks at the deadline.
	stride = 256
)

// Pattern is compiled, and can be used by many goroutines at once.
type Pattern struct{ compiled *regexp.Regexp }

// Compile compiles RE2 syntax.
func Compile(text string) (*Pattern, error) {
	if len(text) > maxBytes {
		return nil, fmt.Errorf("the pattern is %d bytes, and the limit is %d", len(text), maxBytes)
	}
	compiled, err := regexp.Compile(text)
	if bad, ok := errors.AsType[*syntax.Error](err); ok {
		return nil, fmt.Errorf("the pattern is not a regular expression in RE2 syntax: %s: `%s`", bad.Code, bad.Expr)
	}
	if err != nil {
		return nil, err
	}
	return &Pattern{compiled}, nil
}

// Match reports whether the pattern matches anywhere in text. The error is ctx's.
func (p *Pattern) Match(ctx context.Context, text string) (bool, error) {
	if len(text) <= stride {
		return p.compiled.MatchString(text), nil
	}
	reader := &stoppable{text: strings.NewReader(text), stopped: ctx.Err}
	matched := p.compiled.MatchReader(reader)
	return matched && reader.err == nil, reader.err
}

type stoppable struct {
	text    *strings.Reader
	stopped func() error
	read    int
	err     error
}

func (s *stoppable) ReadRune() (rune, int, error) {
	if s.read++; s.read%stride == 0 {
		if s.err = s.stopped(); s.err != nil {
			return 0, 0, io.EOF
		}
	}
	return s.text.ReadRune()
}
