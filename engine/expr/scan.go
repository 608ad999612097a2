package expr

import (
	"strings"
	"unicode"

	"github.com/light-workflow/light-workflow/internal/cel"
)

const opening = "${"

// span is where a ${ } stands in a text. One that is not closed runs to the end.
type span struct {
	start, end int
	closed     bool
}

// source returns what is between the braces of a closed span, and its offset.
func (s span) source(text string) (string, int) {
	return text[s.start+len(opening) : s.end-1], s.start + len(opening)
}

// next finds the first ${ } at or after an offset.
func (l Language) next(text string, from int) (span, bool) {
	i := strings.Index(text[from:], opening)
	if i < 0 {
		return span{}, false
	}
	end, closed := l.closing(text, from+i+1)
	return span{from + i, end, closed}, true
}

// whole reports whether text is one ${ } and nothing else but white space. One that looks so but
// does not balance counts, so that it is reported rather than taken for data.
func (l Language) whole(text string) (span, bool) {
	text = strings.TrimRightFunc(text, unicode.IsSpace)
	if !strings.HasPrefix(strings.TrimSpace(text), opening) || !strings.HasSuffix(text, "}") {
		return span{}, false
	}
	at, _ := l.next(text, 0)
	return at, at.end == len(text)
}

// undouble returns the e of CEL's ${{ e }}, given the { e }.
func (l Language) undouble(source string) (string, bool) {
	if l != CEL || !strings.HasPrefix(source, "{") {
		return "", false
	}
	if end, closed := l.closing(source, 0); !closed || end != len(source) {
		return "", false
	}
	return source[1 : len(source)-1], true
}

// closing returns the offset after the brace that balances the one at open. Braces in strings and
// comments do not count, except in a comment on the last line, which the closing brace has to end.
func (l Language) closing(text string, open int) (end int, closed bool) {
	comment, stringEnd := "#", jqStringEnd
	if l == CEL {
		comment, stringEnd = "//", cel.StringEnd
	}
	depth, inLastComment := 0, false
	for i := open; i < len(text); i++ {
		switch {
		case text[i] == '{':
			depth++
		case text[i] == '}':
			if depth--; depth == 0 {
				return i + 1, true
			}
		case inLastComment:
		case strings.HasPrefix(text[i:], comment):
			length := strings.IndexByte(text[i:], '\n')
			i, inLastComment = i+max(length, 0), length < 0
		default:
			i = max(i, stringEnd(text, i)-1)
		}
	}
	return len(text), false
}

// jqStringEnd is cel.StringEnd for jq, whose strings can hold \( ) with more strings inside.
func jqStringEnd(text string, i int) int {
	if text[i] != '"' {
		return i
	}
	open := []byte{'"'} // the quotes and brackets that have yet to be closed
	for i++; i < len(text) && len(open) > 0; i++ {
		switch c, inString := text[i], open[len(open)-1] == '"'; {
		case inString && c == '\\':
			if i++; strings.HasPrefix(text[i:], "(") {
				open = append(open, '(')
			}
		case inString && c == '"', !inString && c == ')':
			open = open[:len(open)-1]
		case !inString && (c == '"' || c == '('):
			open = append(open, c)
		}
	}
	return min(i, len(text))
}
