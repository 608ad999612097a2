package jq

import (
	"regexp"
	"strings"
)

// Most expressions are a path such as .a.b, and setting gojq up takes longer than following one.

var keyPath = regexp.MustCompile(`^(?:\.[A-Za-z_]\w*)+$`)

// keysOf returns the keys of a source that is only such a path, and otherwise nil.
func keysOf(source string) []string {
	if source = strings.TrimSpace(source); keyPath.MatchString(source) {
		return strings.Split(source[1:], ".")
	}
	return nil
}

// lookUp follows keys through objects. Anything else, errors included, is left to gojq.
func lookUp(v any, keys []string) (_ any, ok bool) {
	for _, key := range keys {
		object, isObject := v.(map[string]any)
		if !isObject {
			return nil, false
		}
		v = object[key]
	}
	return v, keys != nil
}
