package document

import (
	"context"
	"errors"
	"net/url"
	"slices"

	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Value reads a JSON or YAML document.
func (r *Reader) Value(ctx context.Context, location *url.URL) (any, error) {
	content, err := r.Read(ctx, location)
	if err != nil {
		return nil, err
	}
	parsed, err := source.ParseValue(Name(location), content, r.client.Limits())
	if parsed != nil { // a repeated key in someone else's document is no reason not to call them
		return parsed.Value, nil
	}
	if mistakes, ok := errors.AsType[source.Mistakes](err); ok {
		err = mistakes[:1]
	}
	return nil, problem.Configuration.New("the document is not valid JSON or YAML: %v", err)
}

// Includes is tasks.Spec.Includes for documents that refer to others with $ref.
func Includes(reference string, content []byte) []string {
	parsed, _ := source.ParseValue(reference, content, limits.Default())
	if parsed == nil {
		return nil
	}
	files := appendRefs(nil, parsed.Value)
	slices.Sort(files)
	return slices.Compact(files)
}

func appendRefs(files []string, v any) []string {
	switch v := v.(type) {
	case []any:
		for _, item := range v {
			files = appendRefs(files, item)
		}
	case map[string]any:
		if text, ok := v["$ref"].(string); ok {
			if ref, err := url.Parse(text); err == nil && ref.Scheme == "" && ref.Path != "" {
				files = append(files, ref.Path)
			}
		}
		for _, key := range value.Keys(v) {
			files = appendRefs(files, v[key])
		}
	}
	return files
}
