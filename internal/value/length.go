package value

import "unicode/utf8"

// Length counts a string's characters, or an array's or object's members. Other values have none.
func Length(v any) (n int, ok bool) {
	switch v := v.(type) {
	case string:
		return utf8.RuneCountInString(v), true
	case []any:
		return len(v), true
	case map[string]any:
		return len(v), true
	}
	return 0, false
}
