// Package ask holds what an ask is made of: its question, its assignment and its trail. The
// compiler, the machine and the worklist all read them by the same rules.
package ask

import (
	"fmt"
	"slices"
	"time"

	"github.com/light-workflow/light-workflow/internal/value"
)

// Mode says what kind of answer is wanted.
type Mode string

// The modes. Form is another name for Object.
const (
	Text        Mode = "text"
	Choice      Mode = "choice"
	MultiChoice Mode = "multi-choice"
	Confirm     Mode = "confirm"
	Approval    Mode = "approval"
	Object      Mode = "object"
	Form        Mode = "form"
	Upload      Mode = "file"
)

const maxOptions = 1000

// Question is what a person is asked, with its expressions evaluated.
type Question struct {
	Prompt    string   `json:"prompt"`
	Mode      Mode     `json:"mode"`
	Options   []Option `json:"options,omitempty"`
	Default   any      `json:"default,omitempty"`
	Required  bool     `json:"required,omitempty"`
	Sensitive bool     `json:"sensitive,omitempty"`
}

// Option is one answer that can be chosen.
type Option struct {
	Label       string `json:"label"`
	Value       any    `json:"value"`
	Description string `json:"description,omitempty"`
}

// File describes an upload. It is the answer of an ask in the mode file.
type File struct {
	ID     string `json:"id"`
	Name   string `json:"name"`
	Size   int    `json:"size"`
	Type   string `json:"type"`
	SHA256 string `json:"sha256"`
}

// Step is one event of an ask's trail.
type Step struct {
	Seq     int64     `json:"seq"`
	Type    string    `json:"type"`
	Time    time.Time `json:"time"`
	Actor   string    `json:"actor"`
	Comment string    `json:"comment,omitempty"`
	// User and Role are whom the step handed the ask to.
	User string `json:"user,omitempty"`
	Role string `json:"role,omitempty"`
	File *File  `json:"file,omitempty"`
	// Override says that the actor answered although the assignment did not allow it.
	Override bool `json:"override,omitempty"`
}

// ReadOptions reads a list whose items are plain values, or objects with a label or a value.
func ReadOptions(v any) ([]Option, error) {
	items, isList := v.([]any)
	switch {
	case !isList:
		return nil, fmt.Errorf("the options must be a list, but their type is %s", value.TypeName(v))
	case len(items) == 0 || len(items) > maxOptions:
		return nil, fmt.Errorf("there are %d options, and there must be 1 to %d", len(items), maxOptions)
	}
	options, seen := make([]Option, len(items)), map[string]int{}
	for i, item := range items {
		label := item
		if fields, isObject := item.(map[string]any); isObject {
			label, item = firstOf(fields["label"], fields["value"]), firstOf(fields["value"], fields["label"])
			if fields["description"] != nil {
				options[i].Description = value.Text(fields["description"])
			}
		}
		if item == nil {
			return nil, fmt.Errorf("options[%d] has no value: write a string, or {label, value}", i)
		}
		key := string(value.Encode(item))
		if first, twice := seen[key]; twice {
			return nil, fmt.Errorf("options[%d] has the same value as options[%d]", i, first)
		}
		options[i].Label, options[i].Value, seen[key] = value.Text(label), item, i
	}
	return options, nil
}

func firstOf(a, b any) any {
	if a != nil {
		return a
	}
	return b
}

// Offers reports whether v is one of the options.
func (q Question) Offers(v any) bool {
	return slices.ContainsFunc(q.Options, func(o Option) bool { return value.Equal(o.Value, v) })
}
