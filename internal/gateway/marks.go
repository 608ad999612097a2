package gateway

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/tokenize"
	"github.com/light-workflow/light-workflow/internal/value"
)

// maxVisits ends a walk that references would make endless.
const maxVisits = 2000

var markForm = regexp.MustCompile(`"x-(mask|mask-pattern|tokenize)":`)

// NewArguments reads x-mask, x-mask-pattern and x-tokenize. One that stands where it would have no
// effect is an error, since the field would be sent in the clear.
func NewArguments(input *schema.Schema) (*Arguments, error) {
	m := marks{Arguments: &Arguments{schema: input}, seen: map[string]bool{}}
	if !markForm.Match(value.Encode(input.Document())) {
		return m.Arguments, nil
	}
	return m.Arguments, m.walk(input.Document(), nil, "")
}

type marks struct {
	*Arguments
	seen   map[string]bool
	visits int
}

// walk looks at the schema of what is at path. under names the keyword, if any, that has left the path unknown.
func (m *marks) walk(v any, path tokenize.Path, under string) error {
	if m.visits++; m.visits > maxVisits {
		return fmt.Errorf("a schema that masks or tokenizes cannot refer to itself, or have more than %d parts", maxVisits)
	}
	if list, ok := v.([]any); ok {
		for _, item := range list {
			if err := m.walk(item, path, under); err != nil {
				return err
			}
		}
	}
	s, _ := v.(map[string]any)
	err := m.read(s, path, under)
	for _, keyword := range value.Keys(s) {
		if err == nil {
			err = m.descend(keyword, s[keyword], path, under)
		}
	}
	return err
}

func (m *marks) descend(keyword string, v any, path tokenize.Path, under string) error {
	switch keyword {
	case "allOf", "anyOf", "oneOf", "then", "else":
		return m.walk(v, path, under)
	case "items":
		return m.walk(v, append(slices.Clip(path), tokenize.Step{IsIndex: true, Every: true}), under)
	case "$ref", "$dynamicRef":
		pointer, local := strings.CutPrefix(value.Text(v), "#/")
		target := value.At(m.schema.Document(), strings.Split(pointer, "/")...)
		if !local || target == nil {
			return fmt.Errorf("a schema that masks or tokenizes can only refer to its own parts, as in #/$defs/card, and not to %.64q", v)
		}
		return m.walk(target, path, under)
	case "properties", "patternProperties", "dependentSchemas", "dependencies":
		if keyword != "properties" {
			under = keyword
		}
		members, _ := v.(map[string]any)
		for _, name := range value.Keys(members) {
			if err := m.walk(members[name], append(slices.Clip(path), tokenize.Step{Key: name}), under); err != nil {
				return err
			}
		}
	case "additionalProperties", "unevaluatedProperties", "propertyNames", "prefixItems", "additionalItems", "unevaluatedItems", "contains", "if", "not", "contentSchema":
		return m.walk(v, path, keyword)
	}
	return nil
}

func (m *marks) read(s map[string]any, path tokenize.Path, under string) (err error) {
	on := func(mark string) bool { return s[mark] != nil && s[mark] != false }
	masked, tokenized := on("x-mask") || on("x-mask-pattern"), on("x-tokenize")
	place := fmt.Sprint(tokenized, path)
	switch {
	case !masked && !tokenized:
		return nil
	case under != "":
		return fmt.Errorf("x-mask and x-tokenize cannot stand under %s: name the field in properties", under)
	case masked && tokenized:
		return errors.New("a field is masked or tokenized, and not both")
	case tokenized && !m.seen[place]:
		m.seen[place] = true
		field, scheme := tokenize.Field{Path: path}, s["x-tokenize"]
		if scheme == true {
			scheme = "UUID"
		}
		if field.Scheme, err = tokenize.SchemeOf(scheme); err != nil {
			return fmt.Errorf("x-tokenize: %w", err)
		}
		m.tokens = append(m.tokens, field)
	case masked:
		field := mask{path: path}
		if on("x-mask-pattern") {
			if field.pattern, err = regexp.Compile(value.Text(s["x-mask-pattern"])); err != nil {
				return fmt.Errorf("x-mask-pattern: %w", err)
			}
		}
		m.masks = append(m.masks, field)
	}
	return nil
}
