package openapi

import (
	"cmp"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
)

// style is how a parameter's value is written.
type style struct {
	name    string
	explode bool
	// separator goes between the items of a value that is not exploded.
	separator string
	escape    func(string) string
	// whole says to write the value as one text, which is JSON unless it is a string.
	whole bool
}

func newStyle(name string, explode *bool, extensions map[string]any) style {
	s := style{name: name, explode: name == openapi3.SerializationForm, escape: httpcall.Escape}
	if explode != nil {
		s.explode = *explode
	}
	if format, ok := extensions[collectionFormat].(string); ok {
		name, s.explode = format, format == "multi"
	}
	switch name {
	case openapi3.SerializationSpaceDelimited, "ssv":
		s.separator = " "
	case openapi3.SerializationPipeDelimited, "pipes":
		s.separator = "|"
	case "tsv":
		s.separator = "\t"
	}
	return s
}

func styleOf(p *openapi3.Parameter) style {
	name := openapi3.SerializationSimple
	if p.In == openapi3.ParameterInQuery || p.In == openapi3.ParameterInCookie {
		name = openapi3.SerializationForm
	}
	s := newStyle(cmp.Or(p.Style, name), p.Explode, p.Extensions)
	s.whole = len(p.Content) > 0
	if p.In == openapi3.ParameterInHeader {
		s.escape = func(text string) string { return text }
	} else if p.In == openapi3.ParameterInQuery && p.AllowReserved {
		s.escape = func(text string) string { return harmlessReserved.Replace(httpcall.Escape(text)) }
	}
	return s
}

// harmlessReserved leaves &, +, ; and # encoded, with which a value could end itself or change its meaning.
var harmlessReserved = strings.NewReplacer(
	"%3A", ":", "%2F", "/", "%3F", "?", "%40", "@", "%21", "!", "%24", "$", "%27", "'",
	"%28", "(", "%29", ")", "%2A", "*", "%2C", ",", "%3D", "=", "%5B", "[", "%5D", "]")

// items gives a value's parts, escaped. An object's are key=value if exploded, and otherwise keys and values in turn.
func (s style) items(v any) []string {
	if s.whole {
		return []string{s.escape(value.Text(v))}
	}
	var items []string
	object, isObject := v.(map[string]any)
	if !isObject {
		for _, item := range httpcall.Items(v) {
			items = append(items, s.escape(value.Text(item)))
		}
	}
	for _, key := range value.Keys(object) {
		for _, item := range httpcall.Items(object[key]) {
			if key, text := s.escape(key), s.escape(value.Text(item)); s.explode {
				items = append(items, key+"="+text)
			} else {
				items = append(items, key, text)
			}
		}
	}
	return items
}

func (s style) join(items []string) string {
	return strings.Join(items, cmp.Or(s.escape(s.separator), ","))
}

// pairs writes a value for a query, a form or a cookie.
func (s style) pairs(name string, v any) []string {
	if s.name == openapi3.SerializationDeepObject {
		return s.deepPairs(name, v)
	}
	items := s.items(v)
	if _, isObject := v.(map[string]any); isObject && s.explode && !s.whole {
		return items
	}
	if !s.explode {
		items = []string{s.join(items)}
	}
	for i, item := range items {
		items[i] = httpcall.Escape(name) + "=" + item
	}
	return items
}

func (s style) deepPairs(name string, v any) (pairs []string) {
	object, isObject := v.(map[string]any)
	if !isObject {
		return httpcall.Pairs(map[string]any{name: v})
	}
	for _, key := range value.Keys(object) {
		pairs = append(pairs, s.deepPairs(name+"["+key+"]", object[key])...)
	}
	return pairs
}

// segment writes a value for a path or a header.
func (s style) segment(name string, v any) string {
	switch {
	case s.name == openapi3.SerializationMatrix:
		return ";" + strings.Join(s.pairs(name, v), ";")
	case s.name == openapi3.SerializationLabel && s.explode:
		return "." + strings.Join(s.items(v), ".")
	case s.name == openapi3.SerializationLabel:
		return "." + s.join(s.items(v))
	}
	return s.join(s.items(v))
}
