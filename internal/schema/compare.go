package schema

import (
	"encoding/json"
	"fmt"
	"strings"
)

// maxChoices bounds the values that a message lists.
const maxChoices = 15

// choice is an enum or a const. As an error, it says that a value is not among its own.
type choice struct {
	values []any
	texts  map[string]bool
}

func newChoice(values []any) *choice {
	c := &choice{values: values, texts: map[string]bool{}}
	for _, v := range values {
		c.texts[canonical(v)] = true
	}
	return c
}

func (c *choice) Error() string {
	var listed []string
	for _, v := range c.values[:min(len(c.values), maxChoices)] {
		listed = append(listed, shorten(canonical(v)))
	}
	if more := len(c.values) - len(listed); more > 0 {
		listed = append(listed, fmt.Sprintf("one of %d more", more))
	}
	return "must be " + either(listed)
}

func (b *budget) distinct(list []any) error {
	first := make(map[string]int, len(list))
	for i, item := range list {
		text := b.text(item)
		if j, seen := first[text]; seen {
			return fmt.Errorf("must not repeat an item, but [%d] and [%d] are equal", j, i)
		}
		first[text] = i
	}
	return nil
}

// text is canonical, paid for.
func (b *budget) text(v any) string {
	text := canonical(v)
	b.spend(len(text) / 16)
	return text
}

// canonical gives equal values equal text. Unlike value.Encode, it takes the library's numbers.
func canonical(v any) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(v); err != nil {
		return err.Error()
	}
	return strings.TrimSuffix(text.String(), "\n")
}
