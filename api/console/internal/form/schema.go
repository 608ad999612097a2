package form

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/value"
)

// mostParts bounds the references and allOf entries that are followed for one field.
const mostParts = 32

// flatten lays together a schema, what it refers to inside root, and its allOf.
func flatten(schema, root any) map[string]any {
	flat, properties := map[string]any{}, map[string]any{}
	var required []any
	parts := []any{schema}
	for i := 0; i < min(len(parts), mostParts); i++ {
		part, _ := parts[i].(map[string]any)
		flat = value.Merge(part, flat)
		properties = value.Merge(part["properties"], properties)
		required = append(required, list(part["required"])...)
		if pointer, local := strings.CutPrefix(value.Text(part["$ref"]), "#"); local {
			parts = append(parts, value.At(root, strings.Split(pointer, "/")[1:]...))
		}
		parts = append(parts, list(part["allOf"])...)
	}
	maps.Copy(flat, map[string]any{"properties": properties, "required": required})
	return flat
}

// typeOf gives the one type besides null that a schema allows, or the empty text.
func typeOf(schema map[string]any) string {
	types := slices.DeleteFunc(slices.Clone(list(schema["type"])), func(t any) bool { return t == "null" })
	if len(types) == 1 {
		return value.Text(types[0])
	}
	name, _ := schema["type"].(string)
	if name == "" && len(propertiesOf(schema)) > 0 {
		return "object"
	}
	return name
}

// propertiesOf puts the required properties first, in the order of `required`, since JSON keeps no other.
func propertiesOf(schema map[string]any) (names []string) {
	properties, _ := schema["properties"].(map[string]any)
	for _, name := range list(schema["required"]) {
		if name := value.Text(name); properties[name] != nil && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	required := len(names)
	for _, name := range value.Keys(properties) {
		if !slices.Contains(names[:required], name) {
			names = append(names, name)
		}
	}
	return names
}

// optionsOf gives the values of a schema that allows only a few.
func optionsOf(schema map[string]any) (options []Option) {
	for _, v := range list(schema["enum"]) {
		if v != nil {
			options = append(options, Option{Label: value.Text(v), Value: v})
		}
	}
	if v := schema["const"]; v != nil {
		return []Option{{Label: value.Text(v), Value: v}}
	}
	for _, choice := range slices.Concat(list(schema["oneOf"]), list(schema["anyOf"])) {
		v := value.At(choice, "const")
		if v == nil {
			return nil
		}
		options = append(options, Option{
			Label: cmp.Or(value.Text(value.At(choice, "title")), value.Text(v)), Description: value.Text(value.At(choice, "description")), Value: v,
		})
	}
	if options == nil && typeOf(schema) == "boolean" {
		return []Option{{Label: "Yes", Value: true}, {Label: "No", Value: false}}
	}
	return options
}

func kindOfString(schema map[string]any) Kind {
	longest, _ := schema["maxLength"].(int)
	switch format := schema["format"]; {
	case format == "date":
		return Date
	case format == "date-time":
		return DateTime
	case format == "email":
		return Email
	case format == "data-url":
		return DataURL
	case format == "byte" || schema["contentEncoding"] == "base64":
		return Base64
	case format == "textarea" || longest > 255:
		return LongText
	}
	return Text
}

func list(v any) []any {
	items, _ := v.([]any)
	return items
}
