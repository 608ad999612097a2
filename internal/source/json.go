package source

import (
	"bytes"
	"encoding/json"
	"errors"
	"strings"

	"go.yaml.in/yaml/v4"
)

// jsonReader reads text that is known to be valid JSON into the tree that YAML gives.
type jsonReader struct{ cursor }

func (r *jsonReader) read() *yaml.Node {
	r.skipSeparators()
	node := &yaml.Node{Kind: yaml.ScalarNode, Line: r.line, Column: r.column}
	from := r.offset
	switch first := r.peek(); first {
	case '{', '[':
		if node.Kind = yaml.SequenceNode; first == '{' {
			node.Kind = yaml.MappingNode
		}
		r.next()
		for r.skipSeparators(); r.peek() != '}' && r.peek() != ']'; r.skipSeparators() {
			node.Content = append(node.Content, r.read())
		}
		r.next()
	case '"':
		for r.next(); r.peek() != '"'; r.next() {
			if r.peek() == '\\' {
				r.next()
			}
		}
		r.next()
		node.Style = yaml.DoubleQuotedStyle
		_ = json.Unmarshal(r.text[from:r.offset], &node.Value) // a valid string cannot fail
	default:
		r.skip(func(c rune) bool { return !strings.ContainsRune(" \t\n,]}", c) })
		node.Value = string(r.text[from:r.offset])
	}
	return node
}

func (r *jsonReader) skipSeparators() {
	r.skip(func(c rune) bool { return strings.ContainsRune(" \t\n,:", c) })
}

// jsonMistake says where text stops being JSON.
func jsonMistake(text []byte) *Mistake {
	c := cursor{text: text, position: start}
	err := json.Unmarshal(text, new(json.RawMessage))
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		c.skip(func(rune) bool { return int64(c.offset) < syntax.Offset-1 })
	}
	mistake := c.mistake("not valid JSON: %v", err)
	before, rest := bytes.TrimSpace(text[:c.offset]), string(c.rest())
	switch {
	case bytes.HasSuffix(before, []byte(",")) && strings.IndexAny(rest, "}]") == 0:
		mistake.Message += "; remove the comma before it"
	case strings.IndexAny(rest, "/#") == 0:
		mistake.Message += "; JSON has no comments"
	}
	return mistake
}
