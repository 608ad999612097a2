package tokenize

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/light-workflow/light-workflow/internal/value"
)

// Field says which strings of a value to replace.
type Field struct {
	Path Path
	// Scheme is not needed to detokenize.
	Scheme *Scheme
	// Required makes it an error for the path to lead to nothing, or to null.
	Required bool
}

// Path leads down from a value.
type Path []Step

// Step is to an object's Key, unless it is to the Index of an array or to Every item of one.
type Step struct {
	Key            string
	Index          int
	IsIndex, Every bool
}

var stepForm = regexp.MustCompile(`^(?:\.([^.\[\]*'"]+)|\['([^']*)'\]|\["([^"]*)"\]|\[(\*|[0-9]{1,9})\])`)

// ParsePath reads the part of JSONPath that names places one by one: $.a.b[*].c, ['a b'] and [0].
// The $ may be left out, and alone is the value itself.
func ParsePath(text string) (path Path, _ error) {
	rest, rooted := strings.CutPrefix(text, "$")
	if !rooted && !strings.HasPrefix(rest, "[") {
		rest = "." + strings.TrimPrefix(rest, ".")
	}
	for rest != "" {
		match := stepForm.FindStringSubmatch(rest)
		if match == nil {
			return nil, fmt.Errorf("the path %.64q is not like $.claimants[*].ssn; it can have only keys, indexes and [*]", text)
		}
		index, _ := strconv.Atoi(match[4])
		path = append(path, Step{Key: match[1] + match[2] + match[3], Index: index, IsIndex: match[4] != "", Every: match[4] == "*"})
		rest = rest[len(match[0]):]
	}
	return path, nil
}

// rewrite returns v with each string that f leads to replaced. at is where v is, for messages.
// A value of another shape than the path expects is an error: it may hold the data all the same.
func (f Field) rewrite(v any, path Path, at string, replace func(text, at string) (string, error)) (_ any, err error) {
	if v == nil {
		if f.Required {
			return nil, fmt.Errorf("%s is required", at)
		}
		return nil, nil
	}
	switch v := v.(type) {
	case string:
		if len(path) == 0 {
			return replace(v, at)
		}
	case map[string]any:
		if len(path) > 0 && !path[0].IsIndex {
			key := path[0].Key
			item, err := f.rewrite(v[key], path[1:], at+"."+key, replace)
			if item == nil || err != nil {
				return v, err
			}
			return value.Merge(v, map[string]any{key: item}), nil
		}
	case []any:
		if len(path) > 0 && path[0].IsIndex {
			return f.rewriteItems(v, path, at, replace)
		}
	}
	want := "a string"
	if len(path) > 0 {
		want = map[bool]string{true: "an array", false: "an object"}[path[0].IsIndex]
	}
	return nil, fmt.Errorf("%s must be %s, but its type is %s", at, want, value.TypeName(v))
}

func (f Field) rewriteItems(items []any, path Path, at string, replace func(text, at string) (string, error)) (_ any, err error) {
	if step := path[0]; !step.Every && step.Index >= len(items) && f.Required {
		return nil, fmt.Errorf("%s[%d] is required", at, step.Index)
	}
	items = slices.Clone(items)
	for i := range items {
		if path[0].Every || i == path[0].Index {
			if items[i], err = f.rewrite(items[i], path[1:], fmt.Sprintf("%s[%d]", at, i), replace); err != nil {
				return nil, err
			}
		}
	}
	return items, nil
}
