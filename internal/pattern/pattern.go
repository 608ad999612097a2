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

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/light-workflow/light-workflow/internal/eval"
)

const (
	maxBytes        = 1024
	maxInstructions = 10_000
	// stride is how many characters are matched between looks at the deadline.
	stride = 256
)

// Pattern is compiled, and can be used by many goroutines at once.
type Pattern struct{ text string }

// programs holds the compiled forms, which can be thousands of times the size of their text: a
// file full of patterns must not pin them all in memory.
var programs, _ = lru.New[string, *regexp.Regexp](512)

// Compile compiles RE2 syntax.
func Compile(text string) (*Pattern, error) {
	if len(text) > maxBytes {
		return nil, fmt.Errorf("the pattern is %d bytes, and the limit is %d", len(text), maxBytes)
	}
	if !programs.Contains(text) && eval.Pattern(text) > maxInstructions {
		return nil, errors.New("the pattern is too large once its repeats and ranges are written out")
	}
	p := &Pattern{text}
	_, err := p.program()
	if bad, ok := errors.AsType[*syntax.Error](err); ok {
		return nil, fmt.Errorf("the pattern is not a regular expression in RE2 syntax: %s: `%s`", bad.Code, bad.Expr)
	}
	return p, err
}

func (p *Pattern) program() (*regexp.Regexp, error) {
	if compiled, ok := programs.Get(p.text); ok {
		return compiled, nil
	}
	compiled, err := regexp.Compile(p.text)
	if err == nil {
		programs.Add(p.text, compiled)
	}
	return compiled, err
}

// Match reports whether the pattern matches anywhere in text. The error is ctx's.
func (p *Pattern) Match(ctx context.Context, text string) (bool, error) {
	compiled, err := p.program()
	if err != nil {
		return false, err
	}
	if len(text) <= stride {
		return compiled.MatchString(text), nil
	}
	reader := &stoppable{text: strings.NewReader(text), stopped: ctx.Err}
	matched := compiled.MatchReader(reader)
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
