package source

import (
	"bytes"
	"encoding/binary"
	"unicode/utf16"
	"unicode/utf8"
)

// Clean returns text as UTF-8 with line feeds and no byte-order mark, so that a file has the same
// bytes however it was saved. It also reads UTF-16 and UTF-32. The error is Mistakes, with no File.
func Clean(text []byte) ([]byte, error) {
	text, mistake := clean(text)
	if mistake != nil {
		return nil, Mistakes{*mistake}
	}
	return text, nil
}

func clean(text []byte) ([]byte, *Mistake) {
	whole := true
	width, order := encoding(text)
	if width > 1 {
		text, whole = decode(text, width, order)
	}
	text = bytes.TrimLeft(text, "\ufeff")
	if bytes.IndexByte(text, '\r') >= 0 {
		text = bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	}
	if whole && utf8.Valid(text) {
		return text, nil
	}
	c := cursor{text: text, position: start}
	for !c.done() {
		if r, size := utf8.DecodeRune(c.rest()); r == utf8.RuneError && size == 1 {
			return nil, c.mistake("the byte 0x%02X is not valid UTF-8; save the file as UTF-8", c.rest()[0])
		}
		c.next()
	}
	return nil, c.mistake("the file is not valid UTF-%d from here on; save it as UTF-8", 8*width)
}

// encoding tells the bytes in a code unit, and their order, from a byte-order mark or from the zero
// bytes of a first character that is ASCII, as the YAML specification does.
func encoding(text []byte) (width int, order binary.ByteOrder) {
	marks := func(first uint32) bool { return first == 0xFEFF || first > 0 && first < utf8.RuneSelf }
	for _, width := range []int{4, 2} {
		for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
			if len(text) >= width && marks(unit(text, width, order)) {
				return width, order
			}
		}
	}
	return 1, nil
}

func unit(text []byte, width int, order binary.ByteOrder) uint32 {
	if width == 2 {
		return uint32(order.Uint16(text))
	}
	return order.Uint32(text)
}

// decode turns UTF-16 or UTF-32 into UTF-8, as far as it is valid.
func decode(text []byte, width int, order binary.ByteOrder) (out []byte, whole bool) {
	for ; len(text) >= width; text = text[width:] {
		r := rune(unit(text, width, order))
		if width == 2 && utf16.IsSurrogate(r) && len(text) >= 4 {
			text = text[2:]
			if r = utf16.DecodeRune(r, rune(unit(text, width, order))); r == utf8.RuneError {
				return out, false
			}
		}
		if !utf8.ValidRune(r) {
			return out, false
		}
		out = utf8.AppendRune(out, r)
	}
	return out, len(text) == 0
}
