package rules

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/light-workflow/light-workflow/internal/value"
)

// dimensions are the ways to tell callers apart, each with the claims that can hold it. The first
// that the caller has counts.
var dimensions = map[string][]string{
	"role":      {"roles", "role"},
	"group":     {"group", "grp"},
	"position":  {"position", "pos"},
	"attribute": {"attribute", "att"},
	"user":      {"user", "user_id", "uid", "sub"},
}

func claims(facts map[string]any) any {
	return value.At(facts, "auditInfo", "subject_claims", "ClaimsMap")
}

// claimed is what the caller is in one dimension.
func claimed(facts map[string]any, dimension string) []string {
	for _, name := range dimensions[dimension] {
		switch claim := value.At(claims(facts), name); {
		case claim == nil:
		case dimension == "user":
			return []string{value.Text(claim)} // "Ann Lee" is neither Ann nor Lee
		default:
			return words(claim)
		}
	}
	return nil
}

// words takes an array of strings, or a string with spaces or commas between them.
func words(v any) (found []string) {
	switch v := v.(type) {
	case string:
		return strings.FieldsFunc(v, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
	case []any:
		for _, item := range v {
			if word, ok := item.(string); ok {
				found = append(found, word)
			}
		}
	}
	return found
}

// grants is a `row` or `col` permission: an entry for each kind of caller, by dimension.
type grants[T any] map[string]map[string]T

// grantError is a mistake at some keys below a `row` or `col`.
type grantError struct {
	keys []string
	error
}

func parseGrants[T any](name string, v any, parse func(entry any) (T, error)) (grants[T], error) {
	byDimension, ok := v.(map[string]any)
	if !ok {
		return nil, mustBe(name, "an object such as {role: {teller: …}}", v)
	}
	parsed := grants[T]{}
	for _, key := range value.Keys(byDimension) {
		dimension := dimensionOf(key)
		if dimension == "" || parsed[dimension] != nil {
			return nil, grantError{[]string{key}, fmt.Errorf("%s.%s: use role, group, position, attribute or user, each at most once", name, key)}
		}
		entries, ok := byDimension[key].(map[string]any)
		if !ok {
			return nil, grantError{[]string{key}, mustBe(name+"."+key, "an object", byDimension[key])}
		}
		parsed[dimension] = map[string]T{}
		for _, who := range value.Keys(entries) {
			var err error
			if parsed[dimension][who], err = parse(entries[who]); err != nil {
				return nil, grantError{[]string{key, who}, fmt.Errorf("%s.%s.%s: %w", name, key, who, err)}
			}
		}
	}
	return parsed, nil
}

func dimensionOf(name string) string {
	for dimension, names := range dimensions {
		if slices.Contains(names, name) {
			return dimension
		}
	}
	return ""
}

// of returns the entries that apply to the caller.
func (g grants[T]) of(facts map[string]any) (entries []T) {
	for dimension, byClaim := range g {
		for _, who := range slices.Compact(slices.Sorted(slices.Values(claimed(facts, dimension)))) {
			if entry, ok := byClaim[who]; ok {
				entries = append(entries, entry)
			}
		}
	}
	return entries
}
