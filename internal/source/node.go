package source

import (
	"iter"
	"strconv"

	"github.com/light-workflow/light-workflow/internal/value"
)

// Node is a value with its position. Going to a member that is not there gives a node that does not
// exist, whose Value is nil and whose position is that of the nearest one that does.
type Node struct {
	Value any
	// Name is the key that leads here. For an item it is the list's name and the index, as in do[2].
	Name string

	document *Document
	// place is nil for what is not in the file.
	place   *place
	at, key position
	exists  bool
}

// At returns the node at a path of keys and indexes. With no path, that is the whole document.
func (d *Document) At(path ...string) Node {
	return Node{Value: d.Value, document: d, place: d.root, at: d.root.at, key: d.root.at, exists: true}.At(path...)
}

// At returns the node at a path of keys and indexes below n.
func (n Node) At(path ...string) Node {
	for _, key := range path {
		if list, ok := n.Value.([]any); ok {
			if i, err := strconv.Atoi(key); err == nil && i >= 0 && i < len(list) {
				n = n.item(list, i)
				continue
			}
		}
		n = n.field(key)
	}
	return n
}

func (n Node) field(key string) Node {
	child := Node{Name: key, document: n.document, at: n.key, key: n.key}
	child.Value, child.exists = n.Object()[key]
	if n.place != nil && child.exists {
		if field, ok := n.place.fields[key]; ok {
			child.place, child.at, child.key = field.value, field.value.at, field.key
		}
	}
	return child
}

func (n Node) item(list []any, i int) Node {
	name := n.Name[:min(len(n.Name), 64)] + "[" + strconv.Itoa(i) + "]"
	child := Node{Value: list[i], Name: name, document: n.document, at: n.key, key: n.key, exists: true}
	if n.place != nil && i < len(n.place.items) {
		child.place = n.place.items[i]
		child.at, child.key = child.place.at, child.place.at
	}
	return child
}

// With returns n with another value. Members that the file has too keep their positions.
func (n Node) With(v any) Node {
	n.Value, n.exists = v, true
	return n
}

// Exists tells a null that is written from a member that is not there.
func (n Node) Exists() bool { return n.exists }

// Text returns the value if it is a string, and otherwise "".
func (n Node) Text() string {
	text, _ := n.Value.(string)
	return text
}

// Object returns the value if it is an object, and otherwise nil.
func (n Node) Object() map[string]any {
	object, _ := n.Value.(map[string]any)
	return object
}

// Fields gives an object's members in the order of their keys, and nothing for any other value.
func (n Node) Fields() iter.Seq[Node] {
	return func(yield func(Node) bool) {
		for _, key := range value.Keys(n.Object()) {
			if !yield(n.field(key)) {
				return
			}
		}
	}
}

// Items gives a list's members, and nothing for any other value.
func (n Node) Items() iter.Seq2[int, Node] {
	return func(yield func(int, Node) bool) {
		list, _ := n.Value.([]any)
		for i := range list {
			if !yield(i, n.item(list, i)) {
				return
			}
		}
	}
}

// Line is the line of n's key.
func (n Node) Line() int { return n.key.line }

// Mistake makes a mistake at n's value.
func (n Node) Mistake(format string, args ...any) Mistake { return n.mistake(n.at, format, args) }

// KeyMistake makes a mistake at the key that leads to n.
func (n Node) KeyMistake(format string, args ...any) Mistake { return n.mistake(n.key, format, args) }

// MistakeInside makes a mistake at a byte offset in n's string. It takes time that grows with the file.
func (n Node) MistakeInside(offset int, format string, args ...any) Mistake {
	if n.place == nil {
		return n.Mistake(format, args...)
	}
	return n.mistake(n.document.inside(n.place, n.Text(), offset), format, args)
}

func (n Node) mistake(at position, format string, args []any) Mistake {
	mistake := at.mistake(format, args...)
	mistake.File = n.document.File
	return *mistake
}
