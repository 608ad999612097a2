// Package form makes a form of a JSON Schema, and a value of what was entered in it. It checks only
// that text can be read as its field's type: the API checks the rest, and Blame places its errors.
package form

import (
	"strings"
	"unicode"
)

// Kind is the control that a field needs.
type Kind string

// The kinds. Those down to DateTime are also the type of their input.
const (
	Text     Kind = "text"
	Email    Kind = "email"
	Date     Kind = "date"
	DateTime Kind = "datetime-local"
	Number   Kind = "number"
	LongText Kind = "long-text"
	// JSON is for whatever no other kind can hold.
	JSON Kind = "json"
	// Upload holds the id of a task's file. Base64 and DataURL hold a file's content.
	Upload  Kind = "upload"
	Base64  Kind = "base64"
	DataURL Kind = "data-url"
	Choice  Kind = "choice"
	Choices Kind = "choices"
	Object  Kind = "object"
	List    Kind = "list"
)

// Field is one control, or a group of them.
type Field struct {
	Kind Kind
	// Name is the control's name in a request. A list's has the Key of each item as a value.
	Name string
	// Key is the property's name, or what tells an item from the others of its list.
	Key         string
	Label, Help string
	Example     string
	Required    bool
	Masked      bool

	Text    string
	Options []Option
	Fields  []*Field
	// Blank is a list's next item. Its Key stands for the one that the browser makes up.
	Blank *Field

	Error string
	// path leads to the field in the value that Read gave.
	path []string
}

// Option is one thing that can be chosen. Key is what the browser sends for it.
type Option struct {
	Key, Label, Description string
	Value                   any
	Chosen                  bool
}

// Words makes a label of a name: claimId and claim_id become "Claim id".
func Words(name string) string {
	if name == strings.ToUpper(name) {
		name = strings.ToLower(name)
	}
	var out []rune
	letters := []rune(name)
	for i, r := range letters {
		switch {
		case i == 0:
			r = unicode.ToUpper(r)
		case r == '_' || r == '-':
			r = ' '
		case unicode.IsUpper(r) && unicode.IsLower(letters[i-1]):
			out = append(out, ' ')
			if i+1 == len(letters) || !unicode.IsUpper(letters[i+1]) {
				r = unicode.ToLower(r)
			}
		}
		out = append(out, r)
	}
	return string(out)
}
