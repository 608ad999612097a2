package livetest

import (
	"cmp"
	"strings"

	"github.com/light-workflow/light-workflow/internal/lightapi"
	"github.com/light-workflow/light-workflow/internal/value"
)

// writer turns LightAPI's templates into jq. Their text goes in only as JSON strings, so none of it is code.
type writer struct{ err error }

func (w *writer) fail(err error) { w.err = cmp.Or(w.err, err) }

func quote(v any) string { return string(value.Encode(v)) }

// literal is text as a workflow's field must have it, so that it is not taken for an expression.
func literal(text string) string {
	if strings.Contains(text, "${") {
		return "${ " + quote(text) + " }"
	}
	return text
}

// path reads a reference. checked is nil but in an assert, where . is the exchange.
func path(part lightapi.Part, checked *lightapi.Expectation) string {
	start, rest := "."+part.Root(), part.Path[1:]
	switch step, below := part.Output(); {
	case step != "":
		start, rest = "$context.outputs["+quote(step)+"]", below
	case part.Root() == "secrets":
		start = "$secrets"
	case part.Root() == "inputs" || checked == nil:
		start = "$context.inputs"
	case part.Root() == "result":
		start = strings.TrimPrefix(checked.ResultPath, "$")
	}
	steps := make([]string, len(rest))
	for i, step := range rest {
		steps[i] = "[" + quote(step) + "]"
	}
	return start + strings.Join(steps, "")
}

func isReference(parts []lightapi.Part) bool { return len(parts) == 1 && parts[0].Path != nil }

func text(parts []lightapi.Part, checked *lightapi.Expectation) string {
	if isReference(parts) {
		return path(parts[0], checked)
	}
	terms := make([]string, len(parts))
	for i, part := range parts {
		if terms[i] = quote(part.Text); part.Path != nil {
			terms[i] = "(" + path(part, checked) + ` | if . == null then "" else tostring end)`
		}
	}
	return cmp.Or(strings.Join(terms, " + "), `""`)
}

// leaves keeps a value's shape, and makes an expression of each string that needs one.
func (w *writer) leaves(v any, checked *lightapi.Expectation) any {
	changed, err := lightapi.MapTemplates(v, func(parts []lightapi.Part) (any, error) {
		var plain strings.Builder
		for _, part := range parts {
			if part.Path != nil {
				return "${ " + text(parts, checked) + " }", nil
			}
			plain.WriteString(part.Text)
		}
		return literal(plain.String()), nil
	})
	w.fail(err)
	return changed
}

// whole is one expression for a value. A member whose reference gives nothing is left out.
func (w *writer) whole(v any) string {
	var terms, optional []string
	switch v := v.(type) {
	case string:
		parts, err := lightapi.Parts(v)
		w.fail(err)
		return "(" + text(parts, nil) + ")"
	case []any:
		for _, item := range v {
			terms = append(terms, w.whole(item))
		}
		return "[" + strings.Join(terms, ", ") + "]"
	case map[string]any:
		for _, key := range value.Keys(v) {
			template, _ := v[key].(string)
			if parts, _ := lightapi.Parts(template); isReference(parts) {
				optional = append(optional, " + ("+path(parts[0], nil)+" | if . == null then {} else {"+quote(key)+": .} end)")
			} else {
				terms = append(terms, quote(key)+": "+w.whole(v[key]))
			}
		}
		return "({" + strings.Join(terms, ", ") + "}" + strings.Join(optional, "") + ")"
	}
	return quote(v)
}
