package openapi

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
)

// encodeBody makes the body of the values that no parameter took.
func (o *operation) encodeBody(rest map[string]any, header http.Header) ([]byte, error) {
	if o.body == nil {
		return nil, o.refuseUnknown(rest, nil)
	}
	mediaType := cmp.Or(header.Get("Content-Type"), preferredMediaType(o.body.Content))
	media := cmp.Or(o.body.Content.Get(mediaType), &openapi3.MediaType{})
	schema := &openapi3.Schema{}
	if media.Schema != nil && media.Schema.Value != nil {
		schema = media.Schema.Value
	}
	body, err := o.findBody(rest, schema)
	if err != nil || body == nil {
		return nil, err
	}
	if mediaType != "" && !strings.Contains(mediaType, "*") {
		header.Set("Content-Type", mediaType)
	}
	fields, isObject := body.(map[string]any)
	switch name := outbound.ParseMediaType(mediaType).Name; {
	case isObject && name == httpcall.Form:
		body = form(fields, media, schema)
	case isObject && name == httpcall.Multipart:
		body = withFiles(fields, media, schema)
	}
	return httpcall.Body(body, header)
}

// findBody returns the value that is named as the whole body, or else the values as its fields.
func (o *operation) findBody(rest map[string]any, schema *openapi3.Schema) (any, error) {
	swaggerName, _ := o.body.Extensions[bodyName].(string)
	for _, name := range []string{"body", swaggerName} {
		body, given := rest[name]
		_, isObject := body.(map[string]any)
		if given && (schema.Properties[name] == nil || isObject && len(rest) == 1) { // a comment has a field called body
			delete(rest, name)
			if err := o.refuseUnknown(rest, nil); err != nil || body != nil {
				return body, err
			}
		}
	}
	if len(rest) == 0 {
		if o.body.Required {
			return nil, problem.Validation.New("%s needs a request body; give it as the parameter \"body\"", o.id)
		}
		return nil, nil
	}
	open := len(schema.Properties) == 0 || len(schema.AllOf)+len(schema.AnyOf)+len(schema.OneOf) > 0 ||
		schema.AdditionalProperties.Schema != nil || schema.AdditionalProperties.Has != nil && *schema.AdditionalProperties.Has
	if open {
		return rest, nil
	}
	return rest, o.refuseUnknown(rest, slices.Sorted(maps.Keys(schema.Properties)))
}

func (o *operation) refuseUnknown(rest map[string]any, fields []string) error {
	for _, name := range value.Keys(rest) {
		if !slices.Contains(fields, name) {
			for _, p := range o.parameters {
				fields = append(fields, p.Name)
			}
			return problem.Validation.New("%s has no parameter %q%s", o.id, name, nearest.Hint(name, fields))
		}
	}
	return nil
}

func preferredMediaType(content openapi3.Content) string {
	if content["application/json"] != nil {
		return "application/json"
	}
	return cmp.Or(
		firstMediaType(content, outbound.MediaType.IsJSON),
		firstMediaType(content, func(m outbound.MediaType) bool { return m.Name == httpcall.Form }),
		firstMediaType(content, func(m outbound.MediaType) bool { return m.Name == httpcall.Multipart }),
		firstMediaType(content, func(outbound.MediaType) bool { return true }),
	)
}

// firstMediaType goes by name, except that a type with a wildcard comes last.
func firstMediaType(content openapi3.Content, fits func(outbound.MediaType) bool) (wildcard string) {
	for _, name := range slices.Sorted(maps.Keys(content)) {
		if fits(outbound.ParseMediaType(name)) {
			if !strings.Contains(name, "*") {
				return name
			}
			wildcard = name
		}
	}
	return wildcard
}

func property(schema *openapi3.Schema, name string) *openapi3.Schema {
	if ref := schema.Properties[name]; ref != nil && ref.Value != nil {
		return ref.Value
	}
	return &openapi3.Schema{}
}

// form writes each field in the style that the document gives it.
func form(fields map[string]any, media *openapi3.MediaType, schema *openapi3.Schema) string {
	var pairs []string
	for _, name := range value.Keys(fields) {
		if fields[name] == nil {
			continue
		}
		encoding := cmp.Or(media.Encoding[name], &openapi3.Encoding{})
		s := newStyle(cmp.Or(encoding.Style, openapi3.SerializationForm), encoding.Explode, property(schema, name).Extensions)
		_, isObject := fields[name].(map[string]any)
		s.whole = isObject && encoding.Style == "" && encoding.Explode == nil
		pairs = append(pairs, s.pairs(name, fields[name])...)
	}
	return strings.Join(pairs, "&")
}

// withFiles makes a file of each string that the document says is binary.
func withFiles(fields map[string]any, media *openapi3.MediaType, schema *openapi3.Schema) map[string]any {
	fields = maps.Clone(fields)
	for name, field := range fields {
		described := property(schema, name)
		if described.Items != nil && described.Items.Value != nil {
			described = described.Items.Value
		}
		if described.Format != "binary" && described.ContentMediaType == "" {
			continue
		}
		contentType := cmp.Or(cmp.Or(media.Encoding[name], &openapi3.Encoding{}).ContentType, described.ContentMediaType)
		if strings.ContainsAny(contentType, ",*") {
			contentType = ""
		}
		files := httpcall.Items(field)
		for i, item := range files {
			if content, ok := item.(string); ok {
				files[i] = map[string]any{"filename": name, "content": content, "contentType": contentType}
			}
		}
		fields[name] = files
	}
	return fields
}
