package importer

import (
	"regexp"
	"strings"

	"github.com/light-workflow/light-workflow/internal/lightapi"
	"github.com/light-workflow/light-workflow/internal/value"
)

// schema rewrites one of OpenAPI's dialects as JSON Schema 2020-12.
func (d *drafter) schema(v any) object {
	s := value.Merge(v, nil)
	for _, keyword := range []string{"items", "additionalProperties", "not"} {
		if below, ok := s[keyword].(object); ok {
			s[keyword] = d.schema(below)
		}
	}
	for _, keyword := range []string{"allOf", "anyOf", "oneOf"} {
		var choices []any
		for _, choice := range list(s, keyword) {
			choices = append(choices, d.schema(choice))
		}
		if choices != nil {
			s[keyword] = choices
		}
	}
	if properties, ok := s["properties"].(object); ok {
		rewritten := object{}
		for _, name := range keys(properties) {
			rewritten[name] = d.schema(properties[name])
		}
		s["properties"] = rewritten
	}
	if ref := strings.Replace(text(s, "$ref"), "#/definitions/", lightapi.SharedSchemas, 1); strings.HasPrefix(ref, lightapi.SharedSchemas) {
		s["$ref"] = ref
	} else if ref != "" {
		d.warn("the schema %.200q is outside the file's own schemas, and is left out", ref)
		delete(s, "$ref")
	}
	modernize(s)
	return s
}

func modernize(s object) {
	if s["type"] == "file" {
		s["type"] = "string"
	}
	if kind, single := s["type"].(string); single && s["nullable"] == true {
		s["type"] = []any{kind, "null"}
	}
	for exclusive, bound := range map[string]string{"exclusiveMinimum": "minimum", "exclusiveMaximum": "maximum"} {
		if is, isFlag := s[exclusive].(bool); isFlag {
			if delete(s, exclusive); is && s[bound] != nil {
				s[exclusive] = s[bound]
				delete(s, bound)
			}
		}
	}
	if _, isFlag := s["required"].(bool); isFlag {
		delete(s, "required")
	}
	for _, keyword := range []string{"nullable", "xml", "externalDocs", "name", "in", "collectionFormat", "allowEmptyValue"} {
		delete(s, keyword)
	}
}

// fields collects an operation's input.
type fields struct {
	properties object
	required   []any
}

var plainKey = regexp.MustCompile(`^[\w-]+$`)

// add returns the template that reads the field.
func (f *fields) add(name string, schema object, description string, required bool) string {
	if description != "" {
		schema["description"] = description
	}
	if required && f.properties[name] == nil {
		f.required = append(f.required, name)
	}
	f.properties = value.Merge(f.properties, object{name: schema})
	if plainKey.MatchString(name) {
		return "${input." + name + "}"
	}
	return "${input['" + name + "']}"
}

func (f *fields) input() object {
	if len(f.properties) == 0 {
		return nil
	}
	return object{"schema": pruned(object{"type": "object", "properties": f.properties, "required": f.required})}
}
