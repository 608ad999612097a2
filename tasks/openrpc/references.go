package openrpc

import (
	"context"
	"net/url"
	"strconv"
	"strings"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks/internal/document"
)

// maxHops bounds a chain of references, and so ends a circle of them.
const maxHops = 32

// references follows a document's $refs. The schema checker loads nothing, so each schema that is
// referred to gets an id, under which it is handed over as a definition.
type references struct {
	reader  *document.Reader
	files   map[string]any
	ids     map[string]string // by location
	pending []*url.URL
	schemas map[string]definition // by id
}

type definition struct {
	schema any
	uses   []string
}

func (r *references) file(ctx context.Context, location *url.URL) (_ any, err error) {
	name, _, _ := strings.Cut(location.String(), "#")
	content, ok := r.files[name]
	if !ok {
		content, err = r.reader.Value(ctx, location)
		r.files[name] = content
	}
	return content, err
}

var pointerEscapes = strings.NewReplacer("~1", "/", "~0", "~")

func (r *references) at(ctx context.Context, location *url.URL) (any, error) {
	v, err := r.file(ctx, location)
	if err != nil {
		return nil, err
	}
	for _, step := range strings.Split(location.Fragment, "/")[1:] {
		list, _ := v.([]any)
		if i, err := strconv.Atoi(step); err == nil && i >= 0 && i < len(list) {
			v = list[i]
		} else if v = value.At(v, pointerEscapes.Replace(step)); v == nil {
			return nil, problem.Configuration.New("%s has nothing at #%s, where a $ref leads", document.Name(location), location.Fragment)
		}
	}
	return v, nil
}

// target is where v leads if it is a reference, and otherwise nil.
func target(base *url.URL, v any) *url.URL {
	text, ok := value.At(v, "$ref").(string)
	if reference, err := url.Parse(text); ok && err == nil {
		return document.Resolve(base, reference)
	}
	return nil
}

// read fills a structure from v, or from what v refers to, and returns where that is.
func (r *references) read(ctx context.Context, base *url.URL, v, structure any) (_ *url.URL, err error) {
	for range maxHops {
		next := target(base, v)
		if next == nil {
			if err := value.Into(v, structure); err != nil {
				return nil, problem.Configuration.New("%s is not a valid OpenRPC document: %v", document.Name(base), err)
			}
			return base, nil
		}
		base = next
		if v, err = r.at(ctx, base); err != nil {
			return nil, err
		}
	}
	return nil, problem.Configuration.New("%s has a chain of more than %d $refs, or a circle", document.Name(base), maxHops)
}

// localize copies a schema with its references turned to definitions, whose ids it adds to uses.
func (r *references) localize(base *url.URL, v any, uses *[]string) any {
	if location := target(base, v); location != nil {
		id, known := r.ids[location.String()]
		if !known {
			id = strconv.Itoa(len(r.ids))
			r.ids[location.String()], r.pending = id, append(r.pending, location)
		}
		*uses = append(*uses, id)
		return map[string]any{"$ref": "#/definitions/" + id}
	}
	switch v := v.(type) {
	case []any:
		list := make([]any, len(v))
		for i, item := range v {
			list[i] = r.localize(base, item, uses)
		}
		return list
	case map[string]any:
		object := make(map[string]any, len(v))
		for key, item := range v {
			if _, isText := item.(string); !isText || key != "$id" && key != "$schema" { // these would change what # means
				object[key] = r.localize(base, item, uses)
			}
		}
		return object
	}
	return v
}

// gatherSchemas reads every schema that localize has met a reference to.
func (r *references) gatherSchemas(ctx context.Context) error {
	for ; len(r.pending) > 0; r.pending = r.pending[1:] {
		location := r.pending[0]
		v, err := r.at(ctx, location)
		if err != nil {
			return err
		}
		var d definition
		d.schema = r.localize(location, v, &d.uses)
		r.schemas[r.ids[location.String()]] = d
	}
	return nil
}

// definitions returns the schemas with these ids, and all that they lead to.
func (r *references) definitions(ids []string) map[string]any {
	found := map[string]any{}
	for ; len(ids) > 0; ids = ids[1:] {
		if _, done := found[ids[0]]; !done {
			d := r.schemas[ids[0]]
			found[ids[0]], ids = d.schema, append(ids, d.uses...)
		}
	}
	return found
}
