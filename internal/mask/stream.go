package mask

import (
	"strings"
	"unicode/utf8"
)

// Stream masks text that comes in pieces. It holds back only what may be the beginning of a hidden
// value or of a character.
type Stream struct {
	Mask    *Mask
	pending string
}

// Add takes the next piece, and returns the valid UTF-8 that is now safe to show.
func (s *Stream) Add(piece []byte) string {
	s.pending += string(piece)
	cut := len(s.pending)
	for i := max(cut-utf8.UTFMax+1, 0); i < cut; i++ {
		if utf8.RuneStart(s.pending[i]) && !utf8.FullRuneInString(s.pending[i:]) {
			cut = i
		}
	}
	for moved := s.Mask != nil; moved; {
		moved = false
		for _, part := range s.Mask.parts {
			for i := max(cut-len(part)+1, 0); i < cut; i++ {
				if rest := s.pending[i:]; strings.HasPrefix(rest, part) || strings.HasPrefix(part, rest) {
					cut, moved = i, true
				}
			}
		}
	}
	return s.release(cut)
}

// End returns what was held back.
func (s *Stream) End() string { return s.release(len(s.pending)) }

func (s *Stream) release(cut int) string {
	text := s.pending[:cut]
	s.pending = s.pending[cut:]
	return strings.ToValidUTF8(s.Mask.Text(text), "\uFFFD")
}
