// Package tokenize replaces personal data in JSON with tokens, and back. A value has one token for
// each tenant and scheme, for good. The vault holds values encrypted, and finds them by a keyed hash.
package tokenize

import (
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"math/big"
	"strings"
	"unicode"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	digits       = "0123456789"
	alphanumeric = digits + "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
	// separators stay where they are in a number.
	separators = " -"
	// maxLength bounds a value whose token is as long as it is, since tokens are indexed.
	maxLength = 256
)

// Scheme is a form of token.
type Scheme struct {
	Name string
	// alphabet is what a token that keeps its value's length is made of. The other kind has whole.
	alphabet string
	whole    func() string
	// keepFirst and keepLast count the characters that are not replaced.
	keepFirst, keepLast int
	luhn                bool
}

// schemes are in the order of their numbers.
var schemes = []*Scheme{
	{Name: "UUID", whole: uuid.NewString},
	{Name: "GUID", whole: func() string { id := uuid.New(); return base64.RawURLEncoding.EncodeToString(id[:]) }},
	{Name: "LN", alphabet: digits, luhn: true},
	{Name: "N", alphabet: digits},
	{Name: "LN4", alphabet: digits, luhn: true, keepLast: 4},
	{Name: "AN", alphabet: alphanumeric},
	{Name: "AN4", alphabet: alphanumeric, keepLast: 4},
	{Name: "CC", alphabet: digits, luhn: true, keepFirst: 1},
	{Name: "CC4", alphabet: digits, luhn: true, keepFirst: 1, keepLast: 4},
}

// SchemeOf finds a scheme by its name or its number.
func SchemeOf(v any) (*Scheme, error) {
	names := make([]string, len(schemes))
	for i, s := range schemes {
		if names[i] = s.Name; strings.EqualFold(value.Text(v), s.Name) || value.Text(v) == fmt.Sprint(i) {
			return s, nil
		}
	}
	return nil, fmt.Errorf("%.32q is not a scheme; those are %s, or their numbers from 0", value.Text(v), strings.Join(names, ", "))
}

// places returns the indexes of the characters that count in text, which its token may replace.
// The error does not quote the text.
func (s *Scheme) places(text []rune) (places []int, _ error) {
	unit := "characters"
	for i, r := range text {
		switch {
		case s.alphabet != digits && !unicode.IsControl(r) || strings.ContainsRune(digits, r):
			places = append(places, i)
		case s.alphabet != digits:
			return nil, fmt.Errorf("has a control character, which the scheme %s cannot take", s.Name)
		case !strings.ContainsRune(separators, r):
			return nil, fmt.Errorf("must have only digits, spaces and hyphens for the scheme %s", s.Name)
		}
	}
	least := s.keepFirst + s.keepLast + 1
	if s.luhn {
		least++ // one digit is not free
	}
	if s.alphabet == digits {
		unit = "digits"
	}
	switch {
	case len(places) < least:
		return nil, fmt.Errorf("is too short for the scheme %s: it has %d %s, and needs at least %d", s.Name, len(places), unit, least)
	case len(text) > maxLength:
		return nil, fmt.Errorf("is too long for the scheme %s: it has %d characters, and the limit is %d; UUID takes any", s.Name, len(text), maxLength)
	}
	return places, nil
}

// check says why a value cannot have a token of this scheme.
func (s *Scheme) check(text string) (err error) {
	if s.whole == nil {
		_, err = s.places([]rune(text))
	}
	return err
}

// generate makes a random token for a value that has passed check. It is never the value itself.
func (s *Scheme) generate(text string) string {
	if s.whole != nil {
		return s.whole()
	}
	token := []rune(text)
	places, _ := s.places(token)
	replaced := places[s.keepFirst : len(places)-s.keepLast]
	for string(token) == text {
		for _, i := range replaced {
			n, _ := rand.Int(rand.Reader, big.NewInt(int64(len(s.alphabet)))) // the system's source never fails
			token[i] = rune(s.alphabet[n.Int64()])
		}
		// Whatever its place, one digit can give the sum every remainder.
		for last := replaced[len(replaced)-1]; s.luhn && !passesLuhn(token, places); {
			token[last] = '0' + (token[last]-'0'+1)%10
		}
	}
	return string(token)
}

func passesLuhn(text []rune, places []int) bool {
	sum := 0
	for i, place := range places {
		digit := int(text[place] - '0')
		if (len(places)-i)%2 == 0 {
			digit = digit*2%10 + digit*2/10
		}
		sum += digit
	}
	return sum%10 == 0
}
