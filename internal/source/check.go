package source

import (
	"math/big"
	"strings"

	"github.com/light-workflow/light-workflow/internal/schema"
)

// Check holds the document to the JSON Schema of one of our file formats, and returns every mistake
// in file order. Fields that start with "x-" are free. Where a subschema has a pattern, its title is
// what the message says that the value must be, as in "a semantic version".
func (d *Document) Check(format *schema.Schema) Mistakes { return d.At().Check(format, nil) }

// Check is Document.Check for a part of a file. passes, if not nil, says which strings fit anywhere.
func (n Node) Check(format *schema.Schema, passes func(text string) bool) Mistakes {
	misfits, err := format.Misfits(n.Value, schema.Leniency{Extensions: true, Passes: passes})
	if err != nil {
		return Mistakes{n.Mistake("%s cannot be checked: %v", n.subject(nil), err)}
	}
	var mistakes Mistakes
	for _, misfit := range misfits[:min(len(misfits), MaxMistakes+1)] {
		node := n.At(misfit.Path...)
		at, message := node.at, misfit.Message
		switch node.Value.(type) {
		case nil, map[string]any, []any:
			at = node.key
		case bool, int, float64, *big.Int:
			if strings.HasPrefix(message, "must be a string,") {
				message += "; put it in quotes"
			}
		}
		if misfit.OfKey {
			at = node.key
		}
		mistakes = append(mistakes, node.mistake(at, "%s %s", []any{n.subject(misfit.Path), message}))
	}
	return mistakes.Sorted()
}

// subject names what a path leads to by its last two steps, since the position says the rest.
func (n Node) subject(path []string) string {
	cut := max(len(path)-2, 0)
	from, name := n.At(path[:cut]...), ""
	if _, isList := from.Value.([]any); isList || len(path) < 2 {
		name = from.Name
	}
	if subject := schema.Location(name, from.Value, path[cut:]); subject != "" {
		return subject
	}
	return "the file"
}
