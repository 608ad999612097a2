package source

import (
	"bytes"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"
)

// cursor moves through text and keeps its position.
type cursor struct {
	text   []byte
	offset int
	position
}

func (c *cursor) done() bool   { return c.offset >= len(c.text) }
func (c *cursor) rest() []byte { return c.text[c.offset:] }

func (c *cursor) peek() rune {
	r, _ := utf8.DecodeRune(c.rest())
	return r
}

func (c *cursor) next() {
	r, size := utf8.DecodeRune(c.rest())
	c.offset += size
	if c.column++; r == '\n' {
		c.position = position{c.line + 1, 1}
	}
}

// skip moves on for as long as the next character passes the test.
func (c *cursor) skip(test func(rune) bool) {
	for !c.done() && test(c.peek()) {
		c.next()
	}
}

func (c *cursor) skipLine() {
	end := bytes.IndexByte(c.rest(), '\n')
	if end < 0 {
		end = len(c.rest()) - 1
	}
	c.offset += end + 1
	c.position = position{c.line + 1, 1}
}

// inside finds where the byte at offset of a string was written, by matching the string against the
// file with white space set aside. At an escape that it cannot follow, it gives the string's start.
func (d *Document) inside(p *place, text string, offset int) position {
	c := cursor{text: d.text, position: start}
	for c.line < p.at.line {
		c.skipLine()
	}
	c.skip(func(rune) bool { return c.column < p.at.column })
	switch {
	case p.style&(yaml.LiteralStyle|yaml.FoldedStyle) != 0:
		c.skipLine()
	case p.style&(yaml.SingleQuotedStyle|yaml.DoubleQuotedStyle) != 0:
		c.next()
	}
	escapes := p.style&yaml.DoubleQuotedStyle != 0
	for i, r := range text {
		if unicode.IsSpace(r) {
			continue
		}
		c.skip(unicode.IsSpace)
		for escapes && (bytes.HasPrefix(c.rest(), []byte(`\n`)) || bytes.HasPrefix(c.rest(), []byte(`\t`))) {
			c.next()
			c.next()
			c.skip(unicode.IsSpace)
		}
		if i >= offset {
			break
		}
		if escapes && c.peek() == '\\' || p.style&yaml.SingleQuotedStyle != 0 && r == '\'' {
			c.next()
		}
		if c.peek() != r {
			return p.at
		}
		c.next()
	}
	return c.position
}
