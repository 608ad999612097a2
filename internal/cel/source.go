package cel

import (
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/eval"
)

// The identifiers that stand for what CEL cannot spell.
const (
	dotName        = "__dot"
	variablePrefix = "__var_"
)

var (
	// keywords can follow a dot only between backticks.
	keywords = []string{"in", "true", "false", "null"}
	// reservedWords mean nothing in CEL, but cannot be identifiers.
	reservedWords = strings.Fields("as break const continue else for function if import let loop namespace package return var void while")
)

// translation is a source turned into plain CEL.
type translation struct {
	text   []byte
	origin []int // for each byte of text, its offset in the source
	// doubleNots are the offsets in the source of each !!. The parser would drop it, and leave null
	// as null, so it is written as one ! for the rewriter to find.
	doubleNots []int
}

func (t *translation) write(text string, from int) {
	t.text = append(t.text, text...)
	for range len(text) {
		t.origin = append(t.origin, from)
	}
}

// translate spells $name, a lone . and a leading . as identifiers.
func translate(source string, variables []string) (*translation, *eval.SyntaxError) {
	t := &translation{}
	var afterOperand, afterDot bool
	for i := 0; i < len(source); {
		token := source[i:tokenEnd(source, i)]
		text, operand := token, true
		switch c := token[0]; {
		case strings.TrimSpace(token) == "" || strings.HasPrefix(token, "//"):
			t.write(token, i)
			i += len(token)
			continue
		case c == '!':
			if text, operand = "!", false; len(token)%2 == 0 {
				t.doubleNots = append(t.doubleNots, i)
			}
		case token == "." && afterOperand:
			operand = false
		case token == "." && i+1 < len(source) && (isLetter(source[i+1]) || source[i+1] == '`'):
			text, operand = " "+dotName+".", false
		case token == ".":
			text = " " + dotName
		case c == '$' && len(token) > 1 && !afterDot:
			if !slices.Contains(variables, token[1:]) {
				return nil, &eval.SyntaxError{Offset: i, Message: eval.UnknownVariable(token[1:], variables)}
			}
			text = " " + variablePrefix + token[1:]
		case afterDot && slices.Contains(keywords, token):
			text = "`" + token + "`"
		case !afterDot && slices.Contains(reservedWords, token):
			text = dotName + "." + token
		default:
			operand = token != "in" && (len(token) > 1 || isWord(c) || strings.Contains(")]}", token))
		}
		t.write(text, i)
		afterOperand, afterDot = operand, token == "." && !operand
		i += len(token)
	}
	return t, nil
}

func tokenEnd(source string, i int) int {
	if end := StringEnd(source, i); end > i {
		return end
	}
	c, end := source[i], i+1
	switch {
	case strings.HasPrefix(source[i:], "//"):
		return endOf(source, i, "\n")
	case c == '!':
		return len(source) - len(strings.TrimLeft(source[i:], "!"))
	case c == '`':
		return endOf(source, end, "`")
	case isWord(c) || c == '$' || c == '.' && end < len(source) && isDigit(source[end]):
		for end < len(source) && isWord(source[end]) {
			end++
		}
	}
	return end
}

// endOf returns the offset after the next mark, or the end of the text.
func endOf(text string, from int, mark string) int {
	if i := strings.Index(text[from:], mark); i >= 0 {
		return from + i + len(mark)
	}
	return len(text)
}

// StringEnd returns the offset after the string literal whose quote is at i, and i if no quote is.
// A string that is never closed ends with the text.
func StringEnd(text string, i int) int {
	if text[i] != '"' && text[i] != '\'' {
		return i
	}
	quote := text[i : i+1]
	if triple := strings.Repeat(quote, 3); strings.HasPrefix(text[i:], triple) {
		quote = triple
	}
	raw := i > 0 && (text[i-1] == 'r' || text[i-1] == 'R')
	for i += len(quote); i < len(text); i++ {
		if strings.HasPrefix(text[i:], quote) {
			return i + len(quote)
		}
		if text[i] == '\\' && !raw {
			i++
		}
	}
	return len(text)
}

func isLetter(c byte) bool { return c == '_' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' }
func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isWord(c byte) bool   { return isLetter(c) || isDigit(c) }

// offset turns a count of characters in the translation into an offset in the source.
func (t *translation) offset(characters, sourceLength int) int {
	for i := range string(t.text) {
		if characters--; characters < 0 {
			return t.origin[i]
		}
	}
	return sourceLength
}
