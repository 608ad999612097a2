package pattern

import (
	"context"
	"errors"
	"strings"
	"testing"
)

func TestLongTextMatchesToItsEnd(t *testing.T) {
	t.Parallel()
	p, err := Compile(`^a+é$`)
	if err != nil {
		t.Fatal(err)
	}
	for ending, want := range map[string]bool{"é": true, "éa": false} {
		if got, err := p.Match(t.Context(), strings.Repeat("a", 10*stride)+ending); got != want || err != nil {
			t.Errorf("ending in %s: got %v, %v", ending, got, err)
		}
	}
}

func TestAStoppedMatchIsNotTakenForTheEndOfTheText(t *testing.T) {
	t.Parallel()
	p, _ := Compile(`^a+$`)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if got, err := p.Match(ctx, strings.Repeat("a", 10*stride)+"b"); got || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestBadPatterns(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{"(a": "missing closing )", "(?=a)": "RE2", strings.Repeat("a{999}", 20): "too large", strings.Repeat("a", 1025): "the limit is 1024"} {
		if _, err := Compile(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
