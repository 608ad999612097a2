package registry

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/danielgtaylor/huma/v2"

	"github.com/light-workflow/light-workflow/internal/problem"
)

const (
	// maxShort bounds a string that is not text, so that two of them fit in an index's row.
	maxShort    = 1024
	maxMistakes = 20
)

func headersOf(params reflect.Type) map[string]string {
	headers := map[string]string{}
	for _, field := range reflect.VisibleFields(params) {
		if header := field.Tag.Get("header"); header != "" {
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			headers[name] = header
		}
	}
	return headers
}

// check names each param that is wrong. It repeats no value, which may be a secret.
func (o *Operation) check(params map[string]any) error {
	c := checker{schemas: o.registry.Schemas}
	if c.walk(o.Params, params, "", false); len(c.mistakes) == 0 {
		var result huma.ValidateResult
		huma.Validate(c.schemas, o.Params, huma.NewPathBuffer(nil, 0), huma.ModeWriteToServer, params, &result)
		for _, err := range result.Errors {
			if detail, ok := err.(*huma.ErrorDetail); ok { //nolint:errorlint // huma does not wrap these
				c.add(detail.Location, detail.Message)
			}
		}
	}
	if len(c.mistakes) == 0 {
		return nil
	}
	slices.SortFunc(c.mistakes, func(a, b problem.Field) int { return cmp.Compare(a.Location, b.Location) })
	return invalid(c.mistakes...)
}

// Invalid refuses one param. message goes on from its name, as in "is required".
func Invalid(param, message string) error {
	return invalid(problem.Field{Location: param, Message: message})
}

func invalid(mistakes ...problem.Field) error {
	lines := make([]string, len(mistakes))
	for i, mistake := range mistakes {
		lines[i] = mistake.Location + ": " + mistake.Message
	}
	p := problem.Invalid("%s", strings.Join(lines, "; "))
	p.Errors = mistakes
	return p
}

// checker makes the checks that huma does not: it would take a name in the wrong case for the right
// one, and pass strings that PostgreSQL refuses.
type checker struct {
	schemas  huma.Registry
	mistakes []problem.Field
}

func (c *checker) add(location, message string) {
	if len(c.mistakes) < maxMistakes {
		c.mistakes = append(c.mistakes, problem.Field{Location: fmt.Sprintf("%.200s", location), Message: message})
	}
}

func (c *checker) walk(s *huma.Schema, v any, path string, text bool) {
	if s.Ref != "" {
		s = c.schemas.SchemaFromRef(s.Ref)
	}
	text = text || s.Format == "text"
	switch v := v.(type) {
	case string:
		if s.Type == huma.TypeString && !text {
			c.short(v, path)
		}
	case []any:
		for i := 0; s.Items != nil && i < len(v) && len(c.mistakes) < maxMistakes; i++ {
			c.walk(s.Items, v[i], fmt.Sprintf("%s[%d]", path, i), text)
		}
	case map[string]any:
		if s.Type == huma.TypeObject {
			c.object(s, v, path, text)
		}
	}
}

func (c *checker) short(s, path string) {
	switch {
	case len(s) > maxShort:
		c.add(path, fmt.Sprintf("is %d bytes long, and the limit is %d", len(s), maxShort))
	case strings.ContainsRune(s, 0) || !utf8.ValidString(s):
		c.add(path, "must be UTF-8 without U+0000")
	}
}

func (c *checker) object(s *huma.Schema, object map[string]any, path string, text bool) {
	if path != "" {
		path += "."
	}
	for _, name := range s.Required {
		if v, given := object[name]; !given || v == "" && s.Properties[name].Type == huma.TypeString {
			c.add(path+name, "is required")
		}
	}
	others, _ := s.AdditionalProperties.(*huma.Schema)
	for name, v := range object {
		switch property := s.Properties[name]; {
		case len(c.mistakes) == maxMistakes:
			return
		case property != nil:
			c.walk(property, v, path+name, text)
		case others == nil:
			c.add(path+name, "is unknown: "+known(s))
		case others.Type != "" || others.Ref != "":
			c.short(name, path+name)
			c.walk(others, v, path+name, text)
		}
	}
}

func known(s *huma.Schema) string {
	if len(s.Properties) == 0 {
		return "there are no params"
	}
	return "the known names are " + strings.Join(slices.Sorted(maps.Keys(s.Properties)), ", ")
}
