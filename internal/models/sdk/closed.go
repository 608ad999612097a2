package sdk

import "slices"

// closed reduces a schema to the part that OpenAI's strict mode and Anthropic can both enforce:
// types, enums, and objects with no other properties than those listed. Bounds are dropped, for the
// caller's own check to catch. It is nil if the schema wants something that this part cannot hold,
// such as an object of any shape. With allRequired, an optional property is such a thing.
func closed(schema any, allRequired bool) map[string]any {
	fields, _ := schema.(map[string]any)
	kind, typed := fields["type"].(string)
	if !typed || slices.ContainsFunc([]string{"$ref", "anyOf", "oneOf", "allOf", "if", "patternProperties", "prefixItems"},
		func(keyword string) bool { return fields[keyword] != nil }) {
		return nil
	}
	reduced := map[string]any{"type": kind}
	for _, keyword := range []string{"description", "enum"} {
		if fields[keyword] != nil {
			reduced[keyword] = fields[keyword]
		}
	}
	switch kind {
	case "array":
		items := closed(fields["items"], allRequired)
		if items == nil {
			return nil
		}
		reduced["items"] = items
	case "object":
		if !closeObject(reduced, fields, allRequired) {
			return nil
		}
	}
	return reduced
}

func closeObject(reduced, fields map[string]any, allRequired bool) bool {
	listed, _ := fields["properties"].(map[string]any)
	if others := fields["additionalProperties"]; len(listed) == 0 || others != nil && others != false {
		return false
	}
	required, _ := fields["required"].([]any)
	properties, found := map[string]any{}, 0
	for name, schema := range listed {
		property := closed(schema, allRequired)
		if property == nil {
			return false
		}
		if properties[name] = property; slices.Contains(required, any(name)) {
			found++
		}
	}
	reduced["properties"], reduced["required"], reduced["additionalProperties"] = properties, append([]any{}, required...), false
	return found == len(required) && (!allRequired || found == len(listed))
}
