package expr

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

var (
	// comparedWithWord matches `.path == WORD` and `.path != WORD`.
	comparedWithWord = regexp.MustCompile(`^\s*\.[\w\[](?:[\w.\[\]]|"[^"]*"|'[^']*')*\s*[=!]=\s*([\pL\pN_][\pL\pN_-]*)\s*$`)
	keepsItsMeaning  = regexp.MustCompile(`^(?:true|false|null|\d+(?:[uU]|[eE]-?\d+)|0x[[:xdigit:]]+[uU]?)$`)
)

// Condition is Expression for a field that decides. Its result is always true or false. The
// warning, if not empty, is about a bare word that was taken for a string.
func (s Scope) Condition(text string) (e *Expr, warning string, err error) {
	source, offset := text, 0
	if at, whole := s.Language.whole(text); whole && at.closed {
		source, offset = at.source(text)
		if inner, doubled := s.Language.undouble(source); doubled {
			source, offset = inner, offset+1
		}
	} else if whole {
		_, err := s.embedded(text, at)
		return nil, "", err
	}
	quoted := source
	if s.Language == CEL {
		quoted, warning = quoteBareWord(source)
	}
	p, err := s.compile(quoted, offset)
	if err != nil {
		return nil, "", err
	}
	p.source, p.decides = source, true
	return &Expr{p}, warning, nil
}

func quoteBareWord(source string) (quoted, warning string) {
	match := comparedWithWord.FindStringSubmatchIndex(source)
	if match == nil {
		return source, ""
	}
	word := source[match[2]:match[3]]
	if !strings.ContainsFunc(word, unicode.IsLetter) || keepsItsMeaning.MatchString(word) {
		return source, ""
	}
	return source[:match[2]] + "'" + word + "'",
		fmt.Sprintf("the bare word %s is read as a string: write '%[1]s' to say so, or .%[1]s for a key of the context", word)
}
