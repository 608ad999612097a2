package manifest

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

var (
	// opening finds the escape, and all that begins as a placeholder does.
	opening     = regexp.MustCompile(`\$\$\{|\$\{[^}]*\}?`)
	placeholder = regexp.MustCompile(`^\$\{([\w-]+(?:\.[\w-]+)*)(\|text)?(:[^{}]*)?\}$`)
)

// filler works on the parsed tree, so no value can change a manifest's structure, or be read as a placeholder.
type filler struct {
	values map[string]any
	// room is how many more bytes the rendering may have.
	room int
}

func (f *filler) fill(tree any, path string) (_ any, err error) {
	switch tree := tree.(type) {
	case string:
		return f.text(tree, path)
	case []any:
		for i, item := range tree {
			if tree[i], err = f.fill(item, fmt.Sprintf("%s[%d]", path, i)); err != nil {
				return nil, err
			}
		}
	case map[string]any:
		for _, key := range value.Keys(tree) {
			f.room -= len(key)
			if tree[key], err = f.fill(tree[key], path+"."+key); err != nil {
				return nil, err
			}
		}
	}
	return tree, f.spend(1)
}

func (f *filler) spend(size int) error {
	if f.room -= size; f.room < 0 {
		return problem.Limit("the rendered manifests pass the limit of %d bytes", maxBytes)
	}
	return nil
}

func (f *filler) text(template, path string) (any, error) {
	if placeholder.MatchString(template) {
		return f.lookUp(template, path)
	}
	err := f.spend(len(template))
	filled := opening.ReplaceAllStringFunc(template, func(found string) string {
		if found == "$${" || err != nil {
			return "${"
		}
		var v any
		switch v, err = f.lookUp(found, path); v.(type) {
		case []any, map[string]any:
			err = fmt.Errorf("%s: %s is an %s, so it must be the whole value, or be written with |text", path, found, value.TypeName(v))
		}
		return value.Text(v)
	})
	return filled, err
}

func (f *filler) lookUp(written, path string) (any, error) {
	const escape = "write $${ for a ${ that is to stay"
	parts := placeholder.FindStringSubmatch(written)
	if parts == nil {
		return nil, fmt.Errorf("%s: a placeholder is ${name} or ${name:default}; %s", path, escape)
	}
	name, asText, fallback := parts[1], parts[2] != "", parts[3]
	v := value.At(f.values, strings.Split(name, ".")...)
	if v == nil && fallback == "" {
		return nil, fmt.Errorf("%s: values has no %s, and the placeholder has no default; %s", path, name, escape)
	} else if v == nil {
		v = typed(fallback[1:])
	}
	text := value.Text(v)
	if asText {
		v = text
	}
	return v, f.spend(len(text))
}

// typed reads a default as JSON only if nothing is lost by it, so the version 1.10 stays text.
func typed(text string) any {
	if v, err := value.Decode([]byte(text)); err == nil && value.Text(v) == text {
		return v
	}
	return text
}
