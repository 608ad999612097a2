// Package source is the one place that reads users' YAML and JSON files. It keeps the position of
// every key and value, so that a mistake can be reported where it was made.
package source

import (
	"encoding/json"
	"fmt"
	"path"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/light-workflow/light-workflow/internal/limits"
)

// Document is a file that has been read.
type Document struct {
	File string
	// Value is the file's content as a value. An empty file gives nil.
	Value any

	text []byte
	root *place
}

// Parse reads a YAML or JSON file within the limits on a definition. The error is Mistakes. Where
// the file could be read in spite of them, as with a repeated key, the document is returned too.
func Parse(file string, text []byte, l limits.Limits) (*Document, error) {
	return parse(file, text, l.DefinitionBytes, l.DefinitionDepth)
}

// ParseValue is Parse within the limits on a value, for a file such as a workflow's input.
func ParseValue(file string, text []byte, l limits.Limits) (*Document, error) {
	return parse(file, text, l.ValueBytes, l.ValueDepth)
}

func parse(file string, text []byte, maxBytes, maxDepth int) (*Document, error) {
	// The limit is on the clean text, which UTF-32 with CRLF makes at most eight times as long.
	var mistake *Mistake
	if len(text)/8 <= maxBytes {
		text, mistake = clean(text)
	}
	if mistake == nil && len(text) > maxBytes {
		mistake = start.mistake("the file has %d bytes, and the limit is %d", len(text), maxBytes)
	}
	var tree *yaml.Node
	if mistake == nil {
		tree, mistake = readTree(file, text)
	}
	if mistake != nil {
		mistake.File = file
		return nil, Mistakes{*mistake}
	}

	b := builder{file: file, maxBytes: maxBytes, maxDepth: maxDepth, anchors: map[*yaml.Node]*built{}}
	root := b.build(tree, 0)
	if b.stopped {
		return nil, b.mistakes.Err()
	}
	return &Document{File: file, Value: root.value, text: text, root: root.place}, b.mistakes.Err()
}

// readTree reads JSON as JSON, since YAML parsers refuse some of it, such as surrogate pairs.
func readTree(file string, text []byte) (*yaml.Node, *Mistake) {
	if json.Valid(text) {
		return (&jsonReader{cursor: cursor{text: text, position: start}}).read(), nil
	}
	if strings.EqualFold(path.Ext(file), ".json") {
		return nil, jsonMistake(text)
	}
	return readYAML(text)
}

// position is a line and a column, both from 1. Columns count characters.
type position struct{ line, column int }

var start = position{1, 1}

func (p position) mistake(format string, args ...any) *Mistake {
	return &Mistake{Line: p.line, Column: p.column, Message: fmt.Sprintf(format, args...)}
}
