package eval

import (
	"encoding/json"
	"math"
	"math/big"
	"regexp"
	"regexp/syntax"
)

const (
	// Item is the weight of one slot in an array. Weights are about bytes of memory.
	Item = 16
	// Entry is the weight of one slot in an object.
	Entry = 64
	// TooMuch is a weight that every budget refuses, and that can still be added to.
	TooMuch = math.MaxInt >> 8
	// deepest keeps weighing, and the recursive operation that follows it, off the end of the stack.
	deepest = 2000
)

// Shallow is the weight of a copy of v that shares v's items.
func Shallow(v any) int {
	switch v := v.(type) {
	case string:
		return Item + len(v)
	case json.Number:
		return Item + len(v)
	case *big.Int:
		return Item + v.BitLen()/3
	case []any:
		return Item + Item*len(v)
	case map[string]any:
		return Item + Entry*len(v)
	}
	return Item
}

// Deep is the weight of all of v, with a shared part counted each time that it appears. It stops
// once the weight is past most, so a value that was doubled a hundred times is still quick to weigh.
func Deep(v any, most int) int { return deep(v, most, 0) }

func deep(v any, most, depth int) int {
	if depth > deepest {
		return TooMuch
	}
	weight := Item
	switch v := v.(type) {
	case []any:
		for _, item := range v {
			if weight += deep(item, most-weight, depth+1); weight > most {
				return TooMuch
			}
		}
	case map[string]any:
		for key, item := range v {
			if weight += Entry + len(key) + deep(item, most-weight, depth+1); weight > most {
				return TooMuch
			}
		}
	default:
		return Shallow(v)
	}
	return weight
}

// Times multiplies weights without overflowing.
func Times(a, b int) int {
	if a > 0 && b > TooMuch/a {
		return TooMuch
	}
	return a * b
}

var wideRange = regexp.MustCompile(`-(?:\\x\{|[^[:ascii:]])`)

// Pattern is about the number of instructions in a regular expression. Matching goes through
// them all for each byte of text at worst.
func Pattern(pattern string) int {
	// Parsing alone can be slow: to ignore case, it goes through every character of a range.
	const longest, mostWideRanges = 4 << 10, 32
	if len(pattern) > longest || len(wideRange.FindAllStringIndex(pattern, -1)) > mostWideRanges {
		return TooMuch
	}
	tree, err := syntax.Parse(pattern, syntax.Perl)
	if err != nil {
		return len(pattern)
	}
	return instructions(tree)
}

func instructions(tree *syntax.Regexp) int {
	count := 1
	if tree.Op == syntax.OpLiteral {
		count = len(tree.Rune)
	}
	for _, sub := range tree.Sub {
		count += instructions(sub)
	}
	if tree.Op == syntax.OpRepeat {
		return Times(count, max(tree.Min, tree.Max, 1))
	}
	return count
}
