package schema

import (
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	// The library takes time that grows with the square of maxParts, and keeps each part's pointer.
	maxParts   = 5000
	maxPointer = 2048

	base       = "schema://local/"
	rootURL    = base + "$root"
	negatedURL = base + "$negated"
)

// validator is one compiled copy of a schema, with the count of its work.
type validator struct {
	budget
	root *jsonschema.Schema
	// negated accepts what root refuses. The library gathers no reasons under a `not`, which saves memory.
	negated *jsonschema.Schema
	// parts holds every subschema by location.
	parts map[string]*jsonschema.Schema
}

func newValidator(document any, others map[string]any) (*validator, error) {
	switch document.(type) {
	case map[string]any, bool:
	default:
		return nil, fmt.Errorf("a JSON Schema is an object, but this one's type is %s", value.TypeName(document))
	}
	var found survey
	if err := found.walk(document, ""); err != nil {
		return nil, err
	}
	v := &validator{parts: map[string]*jsonschema.Schema{}}
	var err error
	if !v.within(maxSteps, func() { err = v.compile(document, others, found.anchors) }) {
		return nil, errors.New("the schema is too large to compile; shorten its patterns and lists")
	}
	if err != nil {
		return nil, reword(err, document)
	}
	if err := checkChains(v.parts); err != nil {
		return nil, err
	}
	for _, part := range v.parts {
		v.meter(part)
	}
	return v, nil
}

func (v *validator) compile(document any, others map[string]any, anchors []string) (err error) {
	compiler := jsonschema.NewCompiler()
	compiler.DefaultDraft(jsonschema.Draft2020)
	compiler.UseLoader(jsonschema.SchemeURLLoader{})
	compiler.UseRegexpEngine(v.compilePattern)

	resources := map[string]any{rootURL: document, negatedURL: map[string]any{"not": map[string]any{"$ref": rootURL}}}
	for name, other := range others {
		resources[base+name] = other
	}
	for location, resource := range resources {
		plain, _, _ := v.plain(resource)
		if err := compiler.AddResource(location, plain); err != nil {
			return err
		}
	}
	if v.root, err = compiler.Compile(rootURL); err != nil {
		return err
	}
	if v.negated, err = compiler.Compile(negatedURL); err != nil {
		return err
	}
	v.gather(v.root)
	// A dynamic anchor can be reached without any exported link leading to it.
	for _, pointer := range anchors {
		if part, err := compiler.Compile(rootURL + "#" + pointer); err == nil {
			v.gather(part)
		}
	}
	return nil
}

func (v *validator) gather(part *jsonschema.Schema) {
	if v.parts[part.Location] != nil {
		return
	}
	v.parts[part.Location] = part
	for _, next := range append(alongside(part), beneath(part)...) {
		v.gather(next)
	}
}

// survey measures a schema before the library sees it.
type survey struct {
	parts int
	// anchors are the pointers of the objects that have a $dynamicAnchor.
	anchors []string
}

var pointerEscapes = strings.NewReplacer("~", "~0", "/", "~1")

func (s *survey) walk(v any, pointer string) error {
	if len(pointer) > maxPointer {
		return fmt.Errorf("a path in the schema is longer than the limit of %d bytes", maxPointer)
	}
	switch v := v.(type) {
	case bool:
		s.parts++
	case []any:
		for i, item := range v {
			if err := s.walk(item, pointer+"/"+strconv.Itoa(i)); err != nil {
				return err
			}
		}
	case map[string]any:
		s.parts++
		if _, ok := v["$dynamicAnchor"].(string); ok {
			s.anchors = append(s.anchors, pointer)
		}
		for key, item := range v {
			if err := s.walk(item, pointer+"/"+url.PathEscape(pointerEscapes.Replace(key))); err != nil {
				return err
			}
		}
	}
	if s.parts > maxParts {
		return fmt.Errorf("the schema has more than the limit of %d parts", maxParts)
	}
	return nil
}

// reword turns the library's reason for refusing a schema into one line.
func reword(err error, document any) error {
	if load, ok := errors.AsType[*jsonschema.LoadURLError](err); ok {
		return fmt.Errorf("the schema refers to %q, and other documents are never loaded; put that schema under $defs", shorten(strings.TrimPrefix(load.URL, base)))
	}
	if invalid, ok := errors.AsType[*jsonschema.SchemaValidationError](err); ok {
		if reasons, ok := errors.AsType[*jsonschema.ValidationError](invalid.Err); ok {
			if misfits := (&explainer{value: document}).explain(reasons); len(misfits) > 0 {
				return fmt.Errorf("not a valid JSON Schema: %s %s", Location("schema", document, misfits[0].Path), misfits[0].Message)
			}
		}
	}
	line, _, _ := strings.Cut(strings.ReplaceAll(err.Error(), rootURL, ""), "\n")
	return fmt.Errorf("not a valid JSON Schema: %.300s", line)
}
