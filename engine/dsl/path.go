package dsl

import (
	"strconv"
	"strings"
)

// Path is a task's JSON Pointer without the indexes. It names the same task in another version of
// the workflow, whatever has been added or moved around it.
func Path(pointer string) string {
	var kept []string
	isName := false
	for segment := range strings.SplitSeq(pointer, "/") {
		_, err := strconv.Atoi(segment)
		isIndex := err == nil && !isName
		if !isIndex {
			kept = append(kept, segment)
		}
		isName = isIndex || segment == "functions" && !isName
	}
	return strings.Join(kept, "/")
}
