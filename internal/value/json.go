package value

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strconv"
)

// Decode reads one JSON text, keeping integers exact.
func Decode(text []byte) (any, error) {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	var v any
	if err := decoder.Decode(&v); err != nil {
		if errors.Is(err, io.EOF) {
			return nil, errors.New("the JSON text is empty")
		}
		return nil, err
	}
	if rest := bytes.Trim(text[decoder.InputOffset():], " \t\r\n"); len(rest) > 0 {
		return nil, fmt.Errorf("more text follows the JSON value, at byte %d", decoder.InputOffset())
	}
	return parseNumbers(v)
}

// DecodeInto is Decode, then Into.
func DecodeInto(text []byte, structure any) error {
	v, err := Decode(text)
	if err != nil {
		return err
	}
	return Into(v, structure)
}

func parseNumbers(v any) (_ any, err error) {
	switch v := v.(type) {
	case json.Number:
		return ParseNumber(string(v))
	case []any:
		for i, item := range v {
			if v[i], err = parseNumbers(item); err != nil {
				return nil, err
			}
		}
	case map[string]any:
		for key, item := range v {
			if v[key], err = parseNumbers(item); err != nil {
				return nil, err
			}
		}
	}
	return v, nil
}

// Encode writes v as compact JSON with sorted keys, so equal values have equal bytes.
func Encode(v any) []byte { return Append(nil, v) }

// Append is Encode onto the end of out. It panics if v is not a value: pass Go structures through From.
func Append(out []byte, v any) []byte {
	switch v := v.(type) {
	case nil:
		return append(out, "null"...)
	case bool:
		return strconv.AppendBool(out, v)
	case string:
		return AppendString(out, v)
	case int:
		return strconv.AppendInt(out, int64(v), 10)
	case *big.Int:
		return v.Append(out, 10)
	case float64:
		return appendFloat(out, v)
	case []any:
		out = append(out, '[')
		for i, item := range v {
			if i > 0 {
				out = append(out, ',')
			}
			out = Append(out, item)
		}
		return append(out, ']')
	case map[string]any:
		out = append(out, '{')
		for i, key := range Keys(v) {
			if i > 0 {
				out = append(out, ',')
			}
			out = Append(append(AppendString(out, key), ':'), v[key])
		}
		return append(out, '}')
	}
	panic(fmt.Sprintf("value: %T is not JSON", v))
}

// AppendString writes s as a JSON string.
func AppendString(out []byte, s string) []byte {
	const hex = "0123456789abcdef"
	out = append(out, '"')
	start := 0
	for i := range len(s) {
		c := s[i]
		if c >= ' ' && c != '"' && c != '\\' {
			continue
		}
		out = append(out, s[start:i]...)
		start = i + 1
		switch c {
		case '"', '\\':
			out = append(out, '\\', c)
		case '\n':
			out = append(out, '\\', 'n')
		case '\r':
			out = append(out, '\\', 'r')
		case '\t':
			out = append(out, '\\', 't')
		default:
			out = append(out, '\\', 'u', '0', '0', hex[c>>4], hex[c&15])
		}
	}
	return append(append(out, s[start:]...), '"')
}

// Keys returns an object's keys in order.
func Keys(object map[string]any) []string {
	keys := make([]string, 0, len(object))
	for key := range object {
		keys = append(keys, key)
	}
	slices.Sort(keys)
	return keys
}

// Box carries a value through encoding/json, which would round large integers in a field of type any.
type Box struct{ V any }

// MarshalJSON implements json.Marshaler.
func (b Box) MarshalJSON() ([]byte, error) { return Encode(b.V), nil }

// UnmarshalJSON implements json.Unmarshaler.
func (b *Box) UnmarshalJSON(text []byte) (err error) {
	b.V, err = Decode(text)
	return err
}
