package store

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/light-workflow/light-workflow/internal/keyring"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/tokenize"
	"github.com/light-workflow/light-workflow/internal/value"
)

func everyItem(scheme string) []tokenize.Field {
	return []tokenize.Field{{Path: must(tokenize.ParsePath("[*]")), Scheme: must(tokenize.SchemeOf(scheme))}}
}

func TestAValueHasOneTokenWhoeverAsks(t *testing.T) {
	s, ctx := fresh(t), t.Context()
	// Three digits for 300 values, so that tokens collide too.
	var values []any
	for i := range 300 {
		values = append(values, fmt.Sprintf("%03d", i))
	}
	tokens := make([]any, 4)
	var racing sync.WaitGroup
	for i := range tokens {
		racing.Go(func() {
			var err error
			if tokens[i], err = tokenize.NewVault(s, s.Keys()).Tokenize(ctx, "acme", values, everyItem("N")); err != nil {
				t.Error(err)
			}
		})
	}
	racing.Wait()
	for _, got := range tokens {
		if !value.Equal(got, tokens[0]) {
			t.Fatal("two callers got different tokens")
		}
	}

	rotated := open(t, Config{URL: urlOf(s), Key: keyring.NewKey(), OldKeys: [][]byte{testKey}})
	must(rotated.RotateKeys(ctx, "ann"))
	vault := tokenize.NewVault(rotated, rotated.Keys())
	if again := must(vault.Tokenize(ctx, "acme", values, everyItem("N"))); !value.Equal(again, tokens[0]) {
		t.Error("rotating the key changed the tokens")
	}
	if back := must(vault.Detokenize(ctx, "acme", tokens[0], everyItem("N"))); !value.Equal(back, values) {
		t.Errorf("got back %v", back)
	}
	if _, err := vault.Detokenize(ctx, "other", tokens[0], everyItem("N")); err == nil || !strings.Contains(err.Error(), "not a token") {
		t.Errorf("another tenant got %v", err)
	}
}

func TestASchemeThatIsUsedUpSaysSo(t *testing.T) {
	s := fresh(t)
	vault := tokenize.NewVault(s, s.Keys())
	// Only ten numbers of two digits pass the Luhn check.
	var values []any
	for i := range 100 {
		values = append(values, fmt.Sprintf("%02d", i))
	}
	if _, err := vault.Tokenize(t.Context(), "acme", values, everyItem("LN")); problem.As(err) == nil || !problem.As(err).IsLimit() {
		t.Errorf("got %v", err)
	}
}
