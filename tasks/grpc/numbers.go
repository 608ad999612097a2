package grpc

import (
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/light-workflow/light-workflow/internal/value"
)

// withNumbers turns a message's 64-bit integers back into numbers, in place. The JSON form of Protocol
// Buffers quotes them for the sake of readers that would round them, and we do not.
func withNumbers(v any, message protoreflect.MessageDescriptor) any {
	switch message.FullName() {
	case "google.protobuf.Int64Value", "google.protobuf.UInt64Value":
		return unquote(v)
	case "google.protobuf.Any", "google.protobuf.Struct", "google.protobuf.Value":
		return v // their JSON does not follow their fields
	}
	object, _ := v.(map[string]any)
	for name, item := range object {
		if field := message.Fields().ByJSONName(name); field != nil {
			object[name] = fieldWithNumbers(item, field)
		}
	}
	return v
}

func fieldWithNumbers(v any, field protoreflect.FieldDescriptor) any {
	if entries, ok := v.(map[string]any); ok && field.IsMap() {
		for key, item := range entries {
			entries[key] = itemWithNumbers(item, field.MapValue())
		}
		return v
	}
	if items, ok := v.([]any); ok && field.IsList() {
		for i, item := range items {
			items[i] = itemWithNumbers(item, field)
		}
		return v
	}
	return itemWithNumbers(v, field)
}

func itemWithNumbers(v any, field protoreflect.FieldDescriptor) any {
	switch field.Kind() {
	case protoreflect.Int64Kind, protoreflect.Sint64Kind, protoreflect.Sfixed64Kind, protoreflect.Uint64Kind, protoreflect.Fixed64Kind:
		return unquote(v)
	case protoreflect.MessageKind, protoreflect.GroupKind:
		return withNumbers(v, field.Message())
	}
	return v
}

func unquote(v any) any {
	if number, err := value.ParseNumber(value.Text(v)); err == nil {
		return number
	}
	return v
}
