package expr

import (
	"strings"

	"github.com/light-workflow/light-workflow/internal/value"
)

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
func (s Scope) Expression(text string) (*Expr, error) {
	if _, whole := s.Language.whole(text); whole {
		return s.Text(text)
	}
	p, err := s.compile(text, 0)
	if err == nil {
		return &Expr{p}, nil
	}
	if s.Language.HasExpression(text) {
		return s.Text(text)
	}
	return nil, err
}

// Text compiles a string that is data unless it is written with ${ }.
func (s Scope) Text(text string) (*Expr, error) {
	if at, whole := s.Language.whole(text); whole {
		p, err := s.embedded(text, at)
		if err != nil {
			return nil, err
		}
		return &Expr{p}, nil
	}
	if !s.Language.HasExpression(text) {
		return Literal(text), nil
	}
	parts, err := s.parts(text, func(between string) []node { return []node{literal{between}} })
	if err != nil {
		return nil, err
	}
	return &Expr{interpolation(parts)}, nil
}

// HasExpression reports whether Text would find an expression in text.
func (l Language) HasExpression(text string) bool {
	if l == CEL {
		return strings.Contains(text, opening)
	}
	_, whole := l.whole(text)
	return whole
}

// embedded compiles the ${ } at a span of text.
func (s Scope) embedded(text string, at span) (*program, error) {
	if !at.closed {
		return nil, &SyntaxError{Offset: at.start, Message: "this ${ is never closed: check its braces and quotes"}
	}
	source, offset := at.source(text)
	inner, doubled := s.Language.undouble(source)
	if !doubled {
		return s.compile(source, offset)
	}
	p, err := s.compile(inner, offset+1)
	if err != nil {
		if mapLiteral, notOne := s.compile(source, offset); notOne == nil {
			return mapLiteral, nil
		}
	}
	return p, err
}

// parts compiles each ${ } in text, and leaves the text between them to a function.
func (s Scope) parts(text string, between func(string) []node) ([]node, error) {
	var parts []node
	for from := 0; from < len(text); {
		at, found := s.Language.next(text, from)
		if !found {
			return append(parts, between(text[from:])...), nil
		}
		if at.start > from {
			parts = append(parts, between(text[from:at.start])...)
		}
		p, err := s.embedded(text, at)
		if err != nil {
			return nil, err
		}
		parts, from = append(parts, p), at.end
	}
	return parts, nil
}

// interpolation is text with values in it.
type interpolation []node

func (parts interpolation) eval(ev *evaluation) (any, error) {
	values, err := ev.all(parts)
	if err != nil {
		return nil, err
	}
	var text strings.Builder
	for _, v := range values {
		text.WriteString(value.Text(v))
	}
	return text.String(), nil
}
