package source

import (
	"go.yaml.in/yaml/v4"
)

// place is where a value and its members were written.
type place struct {
	at     position
	style  yaml.Style
	fields map[string]field
	items  []*place
}

type field struct {
	key   position
	value *place
}

// built is a finished part of the tree. Its size and depth count aliases as expanded.
type built struct {
	value       any
	place       *place
	size, depth int
}

// builder turns the parser's tree into a value. An alias shares its anchor's value, and is only counted again.
type builder struct {
	file               string
	maxBytes, maxDepth int
	size               int
	// anchors holds nil for a node that is still being built.
	anchors  map[*yaml.Node]*built
	mistakes Mistakes
	stopped  bool
}

func (b *builder) fail(node *yaml.Node, format string, args ...any) {
	if !b.stopped {
		mistake := positionOf(node).mistake(format, args...)
		mistake.File = b.file
		b.mistakes = append(b.mistakes, *mistake)
		b.stopped = len(b.mistakes) > MaxMistakes
	}
}

// admit counts size more bytes, at a depth, and stops the build past a limit.
func (b *builder) admit(node *yaml.Node, size, depth int) bool {
	switch b.size += size; {
	case b.size > b.maxBytes:
		b.fail(node, "with its aliases expanded, the file passes the limit of %d bytes here", b.maxBytes)
		b.stopped = true
	case depth > b.maxDepth:
		b.fail(node, "this is nested %d deep, and the limit is %d", depth, b.maxDepth)
		b.stopped = true
	}
	return !b.stopped
}

// build builds a node that stands inside depth lists and objects.
func (b *builder) build(node *yaml.Node, depth int) built {
	if node.Kind == yaml.AliasNode {
		return b.alias(node, depth)
	}
	result := built{place: &place{at: positionOf(node), style: node.Style}}
	if node.Kind != yaml.ScalarNode {
		result.depth = 1
	}
	before := b.size
	if !b.admit(node, max(len(node.Value), 1), depth+result.depth) {
		return result
	}
	if node.Anchor != "" {
		b.anchors[node] = nil
	}
	var err error
	switch {
	case node.Kind == yaml.ScalarNode:
		result.value, err = scalar(node)
	case node.Style&yaml.TaggedStyle != 0 && node.Tag != "!!map" && node.Tag != "!!seq":
		err = unknownTag(node)
	case node.Kind == yaml.SequenceNode:
		b.list(node, depth, &result)
	default:
		b.object(node, depth, &result)
	}
	if err != nil {
		b.fail(node, "%v", err)
	}
	if result.size = b.size - before; node.Anchor != "" {
		b.anchors[node] = new(result)
	}
	return result
}

func (b *builder) alias(node *yaml.Node, depth int) built {
	target, seen := b.anchors[node.Alias]
	switch {
	case !seen: // the anchor is on a key
		return b.build(node.Alias, depth)
	case target == nil:
		b.fail(node, "the alias *%.64s is inside its own anchor, so it would never end", node.Value)
		b.stopped = true
		return built{place: &place{}}
	}
	b.admit(node, target.size, depth+target.depth)
	return *target
}

func (b *builder) list(node *yaml.Node, depth int, result *built) {
	list := make([]any, len(node.Content))
	result.value, result.place.items = list, make([]*place, len(list))
	for i, child := range node.Content {
		item := b.build(child, depth+1)
		list[i], result.place.items[i] = item.value, item.place
		result.depth = max(result.depth, item.depth+1)
	}
}

func (b *builder) object(node *yaml.Node, depth int, result *built) {
	object, fields := map[string]any{}, map[string]field{}
	result.value, result.place.fields = object, fields
	var merged []built
	for i := 0; i+1 < len(node.Content) && !b.stopped; i += 2 {
		key, child := node.Content[i], node.Content[i+1]
		if key.Kind == yaml.ScalarNode && key.Style == 0 && key.Value == "<<" {
			merged = append(merged, b.merged(child, depth)...)
			continue
		}
		name, isText := b.key(key)
		item := b.build(child, depth+1)
		if first, repeated := fields[name]; repeated && isText {
			b.fail(key, "the key %.64q is repeated; it is first on line %d", name, first.key.line)
		} else if isText {
			object[name], fields[name] = item.value, field{positionOf(key), item.place}
			result.depth = max(result.depth, item.depth+1)
		}
	}
	// The object's own keys win, and then those of the earlier merged objects.
	for _, other := range merged {
		result.depth = max(result.depth, other.depth)
		others, _ := other.value.(map[string]any)
		for name, v := range others {
			if _, present := fields[name]; !present {
				object[name], fields[name] = v, other.place.fields[name]
			}
		}
	}
}

// key returns a key as it is written, so that 200 and "200" are one key.
func (b *builder) key(node *yaml.Node) (name string, isText bool) {
	target := node
	if node.Kind == yaml.AliasNode {
		target = node.Alias
	}
	if target.Kind != yaml.ScalarNode {
		b.fail(node, "a key must be text; put a value that starts with {{ in quotes")
		return "", false
	}
	return target.Value, b.admit(node, len(target.Value), 0)
}

// merged builds the objects that follow a merge key.
func (b *builder) merged(node *yaml.Node, depth int) (objects []built) {
	nodes := []*yaml.Node{node}
	if node.Kind == yaml.SequenceNode {
		nodes = node.Content
	}
	for _, node := range nodes {
		// An object written in place is a level deeper, so that merges inside merges meet the limit.
		at := depth
		if node.Kind != yaml.AliasNode {
			at++
		}
		object := b.build(node, at)
		if _, ok := object.value.(map[string]any); !ok {
			b.fail(node, "<< merges an object, or a list of objects")
		}
		if objects = append(objects, object); b.stopped {
			return nil
		}
	}
	return objects
}
