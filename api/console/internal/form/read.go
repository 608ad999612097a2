package form

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Read gives the value that was entered, which is nil if nothing was. If some text cannot be read,
// its field has an Error, and ok is false.
func (f *Field) Read() (v any, ok bool) {
	v = f.read([]string{}, true)
	ok = true
	f.walk(func(field *Field) { ok = ok && field.Error == "" })
	return v, ok
}

// read makes an empty group only where it is needed, which is where it and all above it are required.
func (f *Field) read(path []string, needed bool) any {
	f.path, needed = path, needed && f.Required
	below := func(key string) []string { return append(slices.Clip(path), key) }
	switch f.Kind {
	case Object:
		object := map[string]any{}
		for _, child := range f.Fields {
			if v := child.read(below(child.Key), false); v != nil {
				object[child.Key] = v
			}
		}
		if len(object) == 0 && !needed {
			return nil
		}
		for _, child := range f.Fields {
			if object[child.Key] != nil {
				continue
			}
			if v := child.read(below(child.Key), true); v != nil {
				object[child.Key] = v
			}
		}
		return object
	case List, Choices:
		items := f.chosen()
		for _, item := range f.Fields {
			if v := item.read(below(strconv.Itoa(len(items))), false); v != nil {
				items = append(items, v)
			} else {
				item.walk(func(left *Field) { left.path = nil })
			}
		}
		if len(items) == 0 && !needed {
			return nil
		}
		return items
	case Choice:
		if chosen := f.chosen(); len(chosen) > 0 {
			return chosen[0]
		}
		return nil
	}
	return f.parse()
}

func (f *Field) chosen() []any {
	values := []any{}
	for _, option := range f.Options {
		if option.Chosen {
			values = append(values, option.Value)
		}
	}
	return values
}

func (f *Field) parse() any {
	trimmed := strings.TrimSpace(f.Text)
	if trimmed == "" {
		return nil
	}
	switch f.Kind {
	case Number:
		n, err := value.ParseNumber(trimmed)
		if err != nil {
			f.Error = "must be a number, such as 1250.50"
		}
		return n
	case JSON:
		v, err := value.Decode([]byte(trimmed))
		if err != nil {
			f.Error = "must be JSON: " + err.Error()
		}
		return v
	case DateTime:
		// A browser leaves out seconds that are zero.
		for _, text := range []string{trimmed, trimmed + ":00"} {
			if t, err := time.Parse(localTime, text); err == nil {
				return t.Format(time.RFC3339)
			}
		}
		f.Error = "must be a date and a time"
		return nil
	}
	return strings.ReplaceAll(strings.ToValidUTF8(f.Text, "\uFFFD"), "\r\n", "\n")
}

// Blame puts each of a refusal's errors beside the nearest field, and reports whether it placed any.
// v is what Read gave.
func (f *Field) Blame(v any, mistakes []problem.Field) (placed bool) {
	fields := map[string]*Field{}
	f.walk(func(field *Field) {
		if field.path != nil {
			fields[schema.Location(f.Name, v, field.path)] = field
		}
	})
	for _, mistake := range mistakes {
		location := mistake.Location
		for fields[location] == nil && location != "" {
			location = location[:max(strings.LastIndexAny(location, ".["), 0)]
		}
		if field := fields[location]; field != nil {
			rest := strings.TrimPrefix(mistake.Location[len(location):], ".")
			field.Error = strings.TrimPrefix(field.Error+"; "+strings.TrimSpace(rest+" "+mistake.Message), "; ")
			placed = true
		}
	}
	return placed
}

func (f *Field) walk(visit func(*Field)) {
	visit(f)
	for _, child := range f.Fields {
		child.walk(visit)
	}
}
