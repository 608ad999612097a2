package lightapi

import (
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// SharedSchemas begins a $ref to one of a document's components.
const SharedSchemas = "#/components/schemas/"

// schema returns the JSON Schema at n in a form that stands alone: the components that it refers to
// are in its $defs. It is nil if there is none.
func (d *Document) schema(n source.Node) (map[string]any, error) {
	shared := d.root.At("components", "schemas")
	if name, named := n.Value.(string); named {
		name = strings.TrimPrefix(name, SharedSchemas)
		if shared.At(name).Object() == nil {
			return nil, wrong(n, "components.schemas has no schema %.128q, and a schema in another file is not supported%s",
				name, nearest.Hint(name, value.Keys(shared.Object())))
		}
		n = shared.At(name)
	}
	if n.Object() == nil {
		return nil, nil
	}
	var wanted []string
	relocate := func(ref string) string {
		rest, isShared := strings.CutPrefix(ref, SharedSchemas)
		if !isShared {
			return ref
		}
		if name, _, _ := strings.Cut(rest, "/"); !slices.Contains(wanted, name) {
			wanted = append(wanted, name)
		}
		return "#/$defs/" + rest
	}
	whole, definitions := value.Merge(MapRefs(n.Value, relocate), nil), map[string]any{}
	for i := 0; i < len(wanted); i++ {
		if !shared.At(wanted[i]).Exists() {
			return nil, wrong(n, "the schema refers to %.128q, which is not in components.schemas", wanted[i])
		}
		definitions[wanted[i]] = MapRefs(shared.At(wanted[i]).Value, relocate)
	}
	if len(definitions) > 0 {
		whole["$defs"] = value.Merge(whole["$defs"], definitions)
	}
	return whole, nil
}

// MapRefs changes each $ref in a schema.
func MapRefs(v any, change func(ref string) string) any {
	switch v := v.(type) {
	case []any:
		items := make([]any, len(v))
		for i, item := range v {
			items[i] = MapRefs(item, change)
		}
		return items
	case map[string]any:
		members := make(map[string]any, len(v))
		for key, member := range v {
			if ref, isText := member.(string); isText && key == "$ref" {
				members[key] = change(ref)
			} else {
				members[key] = MapRefs(member, change)
			}
		}
		return members
	}
	return v
}

// inputSchema joins an input's schema and its own list of required fields.
func (d *Document) inputSchema(input source.Node) (map[string]any, error) {
	described, err := d.schema(input.At("schema"))
	if err != nil || !input.At("required").Exists() {
		return described, err
	}
	required, _ := described["required"].([]any)
	for _, name := range texts(input.At("required")) {
		if !slices.Contains(required, any(name)) {
			required = append(slices.Clip(required), name)
		}
	}
	return value.Merge(described, map[string]any{"required": append([]any{}, required...)}), nil
}
