package value

import (
	"encoding"
	"fmt"
	"reflect"
	"strconv"
	"strings"
)

// Into fills one of our structures from a value: the reverse of From. Null leaves a field as it is,
// and keys that no field is tagged with are passed over. The error names the path of what does not fit.
func Into(v, structure any) error {
	if err := into(v, reflect.ValueOf(structure).Elem()); err != nil {
		return err
	}
	return nil
}

type misfitError struct{ path, reason string }

func (e *misfitError) Error() string {
	if e.path == "" {
		return "the value " + e.reason
	}
	return strings.TrimPrefix(e.path, ".") + " " + e.reason
}

func (e *misfitError) under(step string) *misfitError {
	e.path = step + e.path
	return e
}

func misfit(want string, got any) *misfitError {
	return &misfitError{reason: fmt.Sprintf("must be %s, but its type is %s", want, TypeName(got))}
}

func into(v any, target reflect.Value) *misfitError {
	if v == nil {
		return nil
	}
	if source := reflect.ValueOf(v); source.Type().AssignableTo(target.Type()) {
		target.Set(source)
		return nil
	}
	switch target.Kind() {
	case reflect.Pointer:
		target.Set(reflect.New(target.Type().Elem()))
		return into(v, target.Elem())
	case reflect.Slice:
		return intoSlice(v, target)
	case reflect.Map:
		return intoMap(v, target)
	case reflect.Struct, reflect.Array:
		return intoStruct(v, target)
	default:
		return intoScalar(v, target)
	}
}

func intoScalar(v any, target reflect.Value) *misfitError {
	switch target.Kind() {
	case reflect.String:
		text, ok := v.(string)
		if !ok {
			return misfit("a string", v)
		}
		target.SetString(text)
	case reflect.Int, reflect.Int32, reflect.Int64:
		n, ok := v.(int)
		if !ok || target.OverflowInt(int64(n)) {
			return misfit(fmt.Sprintf("a whole number of at most %d bits", target.Type().Bits()), v)
		}
		target.SetInt(int64(n))
	case reflect.Float64:
		number := exact(v)
		if number == nil {
			return misfit("a number", v)
		}
		f, _ := number.Float64()
		target.SetFloat(f)
	default:
		return misfit("true or false", v)
	}
	return nil
}

func intoSlice(v any, target reflect.Value) *misfitError {
	list, ok := v.([]any)
	if !ok {
		return misfit("an array", v)
	}
	target.Set(reflect.MakeSlice(target.Type(), len(list), len(list)))
	for i, item := range list {
		if err := into(item, target.Index(i)); err != nil {
			return err.under("[" + strconv.Itoa(i) + "]")
		}
	}
	return nil
}

func intoMap(v any, target reflect.Value) *misfitError {
	object, ok := v.(map[string]any)
	if !ok {
		return misfit("an object", v)
	}
	target.Set(reflect.MakeMapWithSize(target.Type(), len(object)))
	for name, item := range object {
		key, element := reflect.New(target.Type().Key()).Elem(), reflect.New(target.Type().Elem()).Elem()
		var source any = name
		if n, err := strconv.Atoi(name); err == nil && key.CanInt() {
			source = n
		}
		if err := into(source, key); err != nil {
			return err.under("." + name)
		}
		if err := into(item, element); err != nil {
			return err.under("." + name)
		}
		target.SetMapIndex(key, element)
	}
	return nil
}

func intoStruct(v any, target reflect.Value) *misfitError {
	switch filled := target.Addr().Interface().(type) {
	case *Box:
		filled.V = v
		return nil
	case encoding.TextUnmarshaler:
		text, ok := v.(string)
		if !ok {
			return misfit("a string", v)
		}
		if err := filled.UnmarshalText([]byte(text)); err != nil {
			return &misfitError{reason: "is not valid: " + err.Error()}
		}
		return nil
	}
	object, ok := v.(map[string]any)
	if !ok {
		return misfit("an object", v)
	}
	for _, f := range fieldsOf(target.Type()) {
		if err := into(object[f.name], target.FieldByIndex(f.index)); err != nil {
			return err.under("." + f.name)
		}
	}
	return nil
}
