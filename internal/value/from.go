package value

import (
	"encoding"
	"fmt"
	"math/big"
	"reflect"
	"strings"
	"sync"
)

// From turns one of our structures into a value, following its json tags. Unlike encoding/json it
// copies none of the users' values inside, which must be in fields of type any, []any or map[string]any.
// A field tagged omitempty or omitzero is left out when it is zero.
func From(structure any) any { return from(reflect.ValueOf(structure)) }

func from(v reflect.Value) any {
	switch v.Kind() {
	case reflect.Invalid:
		return nil
	case reflect.Interface:
		return v.Interface()
	case reflect.Bool:
		return v.Bool()
	case reflect.String:
		return strings.ToValidUTF8(v.String(), "\uFFFD")
	case reflect.Int, reflect.Int32, reflect.Int64:
		return int(v.Int())
	case reflect.Float64:
		number, _ := Float(v.Float())
		return number
	case reflect.Pointer:
		if n, ok := reflect.TypeAssert[*big.Int](v); ok {
			return n
		}
		return from(v.Elem())
	case reflect.Slice:
		return fromSlice(v)
	case reflect.Map:
		return fromMap(v)
	default:
		return fromStruct(v)
	}
}

func fromSlice(v reflect.Value) any {
	if list, ok := reflect.TypeAssert[[]any](v); ok {
		return list
	}
	list := make([]any, v.Len())
	for i := range list {
		list[i] = from(v.Index(i))
	}
	return list
}

func fromMap(v reflect.Value) any {
	if object, ok := reflect.TypeAssert[map[string]any](v); ok {
		return object
	}
	object := make(map[string]any, v.Len())
	for key, item := range v.Seq2() {
		object[Text(from(key))] = from(item)
	}
	return object
}

var textMarshaler = reflect.TypeFor[encoding.TextMarshaler]()

func fromStruct(v reflect.Value) any {
	if v.Type().Implements(textMarshaler) {
		marshaler, _ := reflect.TypeAssert[encoding.TextMarshaler](v)
		text, err := marshaler.MarshalText()
		if err != nil {
			panic(fmt.Sprintf("value: %s: %v", v.Type(), err))
		}
		return string(text)
	}
	if v.Type() == boxType {
		return v.Field(0).Interface()
	}
	object := map[string]any{}
	for _, f := range fieldsOf(v.Type()) {
		if item := v.FieldByIndex(f.index); !f.optional || !item.IsZero() {
			object[f.name] = from(item)
		}
	}
	return object
}

var boxType = reflect.TypeFor[Box]()

type field struct {
	name     string
	index    []int
	optional bool
}

var fieldCache sync.Map

// fieldsOf lists a struct's tagged fields, with those of the structs that it embeds.
func fieldsOf(t reflect.Type) []field {
	if cached, ok := fieldCache.Load(t); ok {
		fields, _ := cached.([]field)
		return fields
	}
	var fields []field
	for _, f := range reflect.VisibleFields(t) {
		if name, options, _ := strings.Cut(f.Tag.Get("json"), ","); name != "" && name != "-" {
			fields = append(fields, field{name, f.Index, strings.Contains(options, "omit")})
		}
	}
	fieldCache.Store(t, fields)
	return fields
}
