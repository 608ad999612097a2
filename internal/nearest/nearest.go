// Package nearest finds the name that a user probably meant.
package nearest

import (
	"fmt"
	"strings"
)

// These bound the search, which takes the product of two lengths for each known name.
const (
	maxLength = 64
	maxKnown  = 1000
)

// Hint returns `; did you mean "NAME"?` for the end of a message, or "" if no known name is near.
// Of names that are equally near, the first wins.
func Hint(name string, known []string) string {
	if len(name) > maxLength {
		return ""
	}
	best, least := "", len(name)/3+1
	if len(name) == 2 {
		least = 2
	}
	for _, candidate := range known[:min(len(known), maxKnown)] {
		if gap := len(candidate) - len(name); gap >= least || -gap >= least || candidate == name {
			continue
		}
		if d := distance(strings.ToLower(name), strings.ToLower(candidate)); d < least {
			best, least = candidate, d
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", best)
}

// distance counts the insertions, deletions, replacements and swaps of neighbours that turn a into b.
func distance(a, b string) int {
	older, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		older, previous, row = previous, row, older
		row[0] = i + 1
		for j := range len(b) {
			replace := previous[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, previous[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
