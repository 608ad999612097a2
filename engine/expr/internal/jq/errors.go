package jq

import (
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/itchyny/gojq"

	"github.com/light-workflow/light-workflow/internal/eval"
)

// describe words an error without the data. gojq's own messages show the start of a value, and
// part of a secret cannot be recognised later and masked.
func describe(err error) string {
	if raised, ok := errors.AsType[gojq.ValueError](err); ok {
		return describeRaised(raised.Value())
	}
	// The errors' types are not exported, but all name their fields alike.
	fields := reflect.Indirect(reflect.ValueOf(err))
	if fields.Kind() == reflect.Struct {
		name := fields.FieldByName("name")
		switch {
		case strings.HasPrefix(fields.Type().Name(), "zero"):
			return "cannot divide by zero"
		case name.IsValid() && fields.FieldByName("l").IsValid():
			return fmt.Sprintf("cannot %s %s and %s", name, typeOf(fields, "l"), typeOf(fields, "r"))
		case name.IsValid() && fields.FieldByName("err").IsValid():
			return fmt.Sprintf("%s cannot be applied to this %s", name, typeOf(fields, "v"))
		case name.IsValid() && fields.FieldByName("w").IsValid():
			return fmt.Sprintf("%s(%s) cannot be applied to: %s", name, typeOf(fields, "w"), typeOf(fields, "v"))
		}
	}
	// In the rest, a colon is followed by a value, or by a type and its value in brackets.
	words, rest, _ := strings.Cut(err.Error(), ": ")
	for _, name := range []string{"null", "boolean", "number", "string", "array", "object"} {
		if rest == name || strings.HasPrefix(rest, name+" (") {
			return words + ": " + name
		}
	}
	if i := strings.IndexAny(words, "\"`"); i > 0 {
		return strings.TrimSpace(words[:i])
	}
	return words
}

func typeOf(fields reflect.Value, name string) string {
	switch v := fields.FieldByName(name).Elem(); {
	case !v.IsValid():
		return "null"
	case v.Type() == reflect.TypeFor[string]():
		return "string"
	case v.Kind() == reflect.Bool:
		return "boolean"
	case v.Kind() == reflect.Slice:
		return "array"
	case v.Kind() == reflect.Map:
		return "object"
	}
	return "number"
}

// describeRaised words error(v). A message is shown whole or not at all.
func describeRaised(v any) string {
	const longest = 500
	if text, ok := v.(string); ok && text != "" && len(text) <= longest {
		return text
	}
	if eval.Deep(v, longest) <= longest {
		text, _ := gojq.Marshal(v)
		return "it raised the error " + string(text)
	}
	return "it raised an error with a long " + gojq.TypeOf(v)
}
