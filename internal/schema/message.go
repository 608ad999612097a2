package schema

import (
	"encoding/json"
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/santhosh-tekuri/jsonschema/v6/kind"

	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/value"
)

// message words a reason that concerns one value.
func (e *explainer) message(reason *jsonschema.ValidationError) string {
	switch k := reason.ErrorKind.(type) {
	case *kind.Format:
		if k.Want != "" {
			return fmt.Sprintf("must be a valid %s: %.200s", k.Want, k.Err)
		}
		return k.Err.Error() + e.nearChoice(k)
	case *kind.Enum:
		return (&choice{values: k.Want}).Error()
	case *kind.Pattern:
		// A title says in words what the pattern stands for.
		if part := e.parts[reason.SchemaURL]; part != nil && part.Title != "" && e.lenient.Extensions {
			return "must be " + part.Title
		}
		return "must match the pattern " + shorten(k.Want)
	case *kind.MinLength:
		return "must have at least " + count(k.Want, "character")
	case *kind.MaxLength:
		return "must have at most " + count(k.Want, "character")
	case *kind.MinItems:
		return "must have at least " + count(k.Want, "item")
	case *kind.MaxItems:
		return "must have at most " + count(k.Want, "item")
	case *kind.AdditionalItems:
		return "has " + count(k.Count, "item") + " too many"
	case *kind.MinProperties:
		return "must have at least " + count(k.Want, "field")
	case *kind.MaxProperties:
		return "must have at most " + count(k.Want, "field")
	case *kind.Minimum:
		return "must be at least " + number(k.Want)
	case *kind.Maximum:
		return "must be at most " + number(k.Want)
	case *kind.ExclusiveMinimum:
		return "must be more than " + number(k.Want)
	case *kind.ExclusiveMaximum:
		return "must be less than " + number(k.Want)
	case *kind.MultipleOf:
		return "must be a multiple of " + number(k.Want)
	case *kind.Not:
		return "has a form that is not allowed here"
	}
	return fmt.Sprintf("does not fit the schema's %q", strings.Join(reason.ErrorKind.KeywordPath(), "/"))
}

// nearChoice suggests the allowed string that a misspelt one is near.
func (e *explainer) nearChoice(k *kind.Format) string {
	allowed, isChoice := k.Err.(*choice) //nolint:errorlint // the library passes it on unwrapped
	text, isText := k.Got.(string)
	if e.hints++; !isChoice || !isText || len(allowed.values) < 2 || e.hints > maxHints {
		return ""
	}
	var names []string
	for _, v := range allowed.values {
		if name, ok := v.(string); ok {
			names = append(names, name)
		}
	}
	return nearest.Hint(text, names)
}

// ambiguous words a oneOf of which two alternatives fit.
func (e *explainer) ambiguous(location string, matched []int) string {
	if part := e.parts[location]; part != nil {
		if a, b := part.OneOf[matched[0]].Required, part.OneOf[matched[1]].Required; len(a) == 1 && len(b) == 1 && a[0] != b[0] {
			return fmt.Sprintf("cannot have both %q and %q", shorten(a[0]), shorten(b[0]))
		}
	}
	return "fits more than one of its alternatives"
}

func wrongType(types []string, v any) string {
	wanted := make([]string, len(types))
	for i, name := range types {
		wanted[i] = article(name)
	}
	message := "must be " + either(wanted) + ", not " + article(value.TypeName(v))
	text, isText := v.(string)
	if text = strings.TrimSpace(text); !isText || text == "" {
		return message
	}
	for _, name := range types {
		if (name == "object" && text[0] == '{' || name == "array" && text[0] == '[') && json.Valid([]byte(text)) {
			return fmt.Sprintf("must be %s, but is a string that holds a JSON %s; send the %[2]s itself, without encoding it as text", article(name), name)
		}
	}
	return message
}

func article(typeName string) string {
	switch typeName {
	case "null":
		return typeName
	case "array", "integer", "object":
		return "an " + typeName
	}
	return "a " + typeName
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

func number(n *big.Rat) string {
	if n.IsInt() {
		return shorten(n.Num().String())
	}
	f, _ := n.Float64()
	return strconv.FormatFloat(f, 'g', -1, 64)
}
