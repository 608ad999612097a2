package schema

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/light-workflow/light-workflow/internal/value"
)

// maxQuoted bounds a name, or a value from the schema, in a message.
const maxQuoted = 64

// Misfit is one way in which a value does not fit a schema.
type Misfit struct {
	// Path leads to the misfit through keys and indexes.
	Path []string
	// Message completes a sentence whose subject is what Path leads to.
	Message string
	// OfKey says that the last key of Path is at fault, and not its value.
	OfKey bool

	// types, if set, are the types that were wanted instead.
	types []string
	// missing says that the last key of Path is required and absent.
	missing bool
}

// Leniency is what our own file formats allow beyond their schemas.
type Leniency struct {
	// Extensions lets any object have fields that start with "x-".
	Extensions bool
	// Passes, if set, says which strings fit wherever they stand.
	Passes func(text string) bool
}

var identifier = regexp.MustCompile(`^[\pL_$][\pL\pN_$-]*$`)

// Location writes a path into v, which is called name, as in input.items[0].price.
func Location(name string, v any, path []string) string {
	for _, key := range path {
		_, isList := v.([]any)
		switch {
		case isList:
			name += "[" + key + "]"
		case len(key) <= maxQuoted && identifier.MatchString(key):
			name += "." + key
		default:
			name += "[" + strconv.Quote(shorten(key)) + "]"
		}
		v = member(v, key)
	}
	return strings.TrimPrefix(name, ".")
}

func member(v any, key string) any {
	if list, ok := v.([]any); ok {
		if i, err := strconv.Atoi(key); err == nil && i >= 0 && i < len(list) {
			return list[i]
		}
	}
	return value.At(v, key)
}

// compareMisfits orders by path, with indexes in the order of their numbers.
func compareMisfits(a, b Misfit) int {
	return cmp.Or(slices.CompareFunc(a.Path, b.Path, compareKeys), strings.Compare(a.Message, b.Message))
}

func compareKeys(a, b string) int {
	rank := func(key string) int {
		if strings.TrimLeft(key, "0123456789") == "" {
			return len(key)
		}
		return math.MaxInt
	}
	return cmp.Or(cmp.Compare(rank(a), rank(b)), strings.Compare(a, b))
}

func shorten(text string) string {
	if len(text) <= maxQuoted {
		return text
	}
	return strings.ToValidUTF8(text[:maxQuoted], "") + "…"
}

// either joins words as in "a, b or c".
func either(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " or " + words[len(words)-1]
}
