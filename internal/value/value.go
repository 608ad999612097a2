// Package value handles users' JSON.
//
// A value is nil, bool, string, int, *big.Int, float64, []any or map[string]any. Each number has
// one form, so a value is the same after it has been stored and loaded: an integer is an int where
// it fits and a *big.Int where it does not, and a float64 is finite, and never a whole number
// below 2^53. Strings are valid UTF-8.
//
// Values are shared, and must never be changed in place.
package value

import (
	"maps"
	"math"
	"math/big"
	"slices"
)

// TypeName names v's JSON type, for messages.
func TypeName(v any) string {
	switch v.(type) {
	case nil:
		return "null"
	case bool:
		return "boolean"
	case string:
		return "string"
	case int, *big.Int, float64:
		return "number"
	case []any:
		return "array"
	case map[string]any:
		return "object"
	}
	return "unknown"
}

// Text is v as it reads inside longer text: a string is itself, null is empty, the rest is JSON.
func Text(v any) string {
	switch v := v.(type) {
	case nil:
		return ""
	case string:
		return v
	}
	return string(Encode(v))
}

// Equal reports whether a and b are the same JSON.
func Equal(a, b any) bool {
	if Same(a, b) {
		return true
	}
	switch a := a.(type) {
	case []any:
		b, ok := b.([]any)
		return ok && slices.EqualFunc(a, b, Equal)
	case map[string]any:
		b, ok := b.(map[string]any)
		return ok && maps.EqualFunc(a, b, Equal)
	case int, *big.Int, float64:
		order, ok := CompareNumbers(a, b)
		return ok && order == 0
	}
	return a == b
}

// CompareNumbers orders two numbers exactly. It returns false if either is not a number.
func CompareNumbers(a, b any) (int, bool) {
	x, y := exact(a), exact(b)
	if x == nil || y == nil {
		return 0, false
	}
	return x.Cmp(y), true
}

func exact(v any) *big.Float {
	switch v := v.(type) {
	case int:
		return new(big.Float).SetInt64(int64(v))
	case *big.Int:
		return new(big.Float).SetInt(v)
	case float64:
		if !math.IsNaN(v) {
			return big.NewFloat(v)
		}
	}
	return nil
}

// Merge returns base with patch's keys laid over it. A base that is not an object counts as empty.
func Merge(base any, patch map[string]any) map[string]any {
	old, _ := base.(map[string]any)
	merged := make(map[string]any, len(old)+len(patch))
	maps.Copy(merged, old)
	maps.Copy(merged, patch)
	return merged
}

// At follows object keys down from v. It returns nil where the path leads nowhere.
func At(v any, keys ...string) any {
	for _, key := range keys {
		object, _ := v.(map[string]any)
		v = object[key]
	}
	return v
}
