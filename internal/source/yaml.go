package source

import (
	"bytes"
	"errors"
	"io"
	"strings"

	"go.yaml.in/yaml/v4"
)

// readYAML returns the tree of the one document in text. Empty documents, as a last "---" leaves, do not count.
func readYAML(text []byte) (*yaml.Node, *Mistake) {
	var found *yaml.Node
	for decoder := yaml.NewDecoder(bytes.NewReader(text)); ; {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, yamlMistake(text, err)
		}
		root := document.Content[0]
		if root.Kind == yaml.ScalarNode && root.Value == "" && root.Style == 0 {
			continue
		}
		if found != nil {
			return nil, positionOf(&document).mistake("a second YAML document starts here; put each in a file of its own")
		}
		found = root
	}
	if found == nil {
		found = &yaml.Node{Kind: yaml.ScalarNode}
	}
	return found, nil
}

func positionOf(node *yaml.Node) position { return position{max(node.Line, 1), max(node.Column, 1)} }

func yamlMistake(text []byte, err error) *Mistake {
	load, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		return start.mistake("not valid YAML: %.200s", err)
	}
	c := cursor{text: text, position: start}
	if load.Stage == yaml.ReaderStage {
		c.skip(func(r rune) bool { return r == '\t' || r == '\n' || r >= ' ' && r != 0xFFFE && r != 0xFFFF })
		return c.mistake(`YAML cannot hold the character %U as it is; write "\u%04X" in double quotes`, c.peek(), c.peek())
	}
	at := position{max(load.Mark.Line, 1), max(load.Mark.Column, 1)}
	mistake := at.mistake("not valid YAML: %.200s", load.Message)
	if load.ContextMsg != "" && load.ContextMark.Line != at.line {
		mistake = at.mistake("%s (%s from line %d)", mistake.Message, load.ContextMsg, load.ContextMark.Line)
	}
	var previous int
	for c.line < at.line {
		previous = c.offset
		c.skipLine()
	}
	line, _, _ := strings.Cut(string(c.rest()), "\n")
	switch {
	case bytes.ContainsRune(text[previous:c.offset+len(line)], '\u00a0'):
		mistake.Message += "; this line or the one before has a no-break space, which YAML does not take for a space"
	case strings.HasPrefix(line, "```"):
		mistake.Message += "; remove the Markdown fence"
	case strings.HasPrefix(strings.TrimLeft(line, " "), "\t"):
		mistake.Message += "; indent with spaces, not tabs"
	case strings.Contains(line, ": *"):
		mistake.Message += "; put a value that starts with * in quotes"
	case strings.Contains(line, "${"):
		mistake.Message += `; put an expression in quotes if it holds ": " or stands inside { } or [ ]`
	}
	return mistake
}
