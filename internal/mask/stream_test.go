package mask_test

import (
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/mask"
)

func TestAStreamHidesAValueHoweverItIsCut(t *testing.T) {
	t.Parallel()
	m := mask.New([]any{"sésame-sésame", "line one\nline two"})
	const text = "é sésame-sésame, sésa, c8Opc2FtZS1zw6lzYW1l € line one\nline two."
	for size := 1; size <= len(text); size++ {
		stream, shown := mask.Stream{Mask: m}, ""
		for rest := text; rest != ""; rest = rest[min(size, len(rest)):] {
			shown += stream.Add([]byte(rest[:min(size, len(rest))]))
		}
		if held := stream.End(); held != "" || shown != "é ***, sésa, *** € ***." {
			t.Fatalf("in pieces of %d: %q, and %q held back", size, shown, held)
		}
	}
	var plain mask.Stream
	if got := plain.Add([]byte("a\xffb\xe2\x82")) + "|" + plain.End(); got != strings.ToValidUTF8("a\xffb|\xe2", "\uFFFD") {
		t.Errorf("bytes that are no text gave %q", got)
	}
}
