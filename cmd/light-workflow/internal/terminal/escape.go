// Package terminal writes results for people and for programs. Whatever it prints may hold users'
// text, so it lets through no character that a terminal would act on.
package terminal

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// Escape makes text safe to print within one line.
func Escape(text string) string {
	var out strings.Builder
	for _, r := range text {
		if acts(r) {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// EscapeLines is Escape for text that has several lines.
func EscapeLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = Escape(line)
	}
	return strings.Join(lines, "\n")
}

// escapeJSON escapes what JSON allows in a string and a terminal acts on. The value stays the same.
func escapeJSON(text []byte) string {
	var out strings.Builder
	for _, r := range string(text) {
		if r > '~' && acts(r) {
			fmt.Fprintf(&out, `\u%04x`, r)
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// acts reports whether r moves the cursor, starts an escape sequence, or reorders the text around it.
func acts(r rune) bool {
	return unicode.IsControl(r) || r > unicode.MaxLatin1 && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// Shorten cuts text after length characters, and marks the cut.
func Shorten(text string, length int) string {
	count := 0
	for at := range text {
		if count++; count > length {
			return text[:at] + "…"
		}
	}
	return text
}
