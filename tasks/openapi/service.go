package openapi

import (
	"context"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks/internal/document"
)

// service is what a call needs of an OpenAPI document.
type service struct {
	root *url.URL
	// operations are by id. A careless document gives several the same one.
	operations map[string][]*operation
}

func readService(ctx context.Context, reader *document.Reader) (*service, error) {
	described, err := load(ctx, reader)
	if p := problem.As(err); p != nil {
		return nil, p
	}
	if err != nil {
		return nil, problem.Configuration.New("%s is not a valid OpenAPI document: %.500s", document.Name(reader.Root), withoutSecrets(err, reader.Root))
	}
	s := &service{root: reader.Root, operations: map[string][]*operation{}}
	for path, item := range described.Paths.Map() {
		for method, op := range item.Operations() {
			if op.OperationID != "" {
				s.operations[op.OperationID] = append(s.operations[op.OperationID], newOperation(described, item, op, method, path))
			}
		}
	}
	return s, nil
}

// load gives the library only JSON that has passed our own limits, and only through the reader.
func load(ctx context.Context, reader *document.Reader) (*openapi3.T, error) {
	content, err := reader.Value(ctx, reader.Root)
	if err != nil {
		return nil, err
	}
	var unread error // the library does not always keep the cause
	loader := &openapi3.Loader{Context: ctx, JoinFunc: document.Resolve, IsExternalRefsAllowed: true}
	loader.ReadFromURIFunc = func(_ *openapi3.Loader, location *url.URL) ([]byte, error) {
		content, err := reader.Value(ctx, location)
		if err != nil {
			unread = err
			return nil, err
		}
		return encode(content), nil
	}
	var described *openapi3.T
	switch root := new(*reader.Root); {
	case strings.HasPrefix(value.Text(value.At(content, "openapi")), "3"):
		described, err = loader.LoadFromDataWithPath(encode(content), root)
	case strings.HasPrefix(value.Text(value.At(content, "swagger")), "2"):
		described, err = loadSwagger(encode(content), loader, root)
	default:
		err = problem.Configuration.New("%s is not an OpenAPI document: it has neither `openapi: 3.x` nor `swagger: \"2.0\"`", document.Name(root))
	}
	if err != nil && unread != nil {
		err = unread
	}
	return described, err
}

// encode leaves out `info`, which no call needs, and whose version is often a number by mistake.
func encode(content any) []byte {
	for _, field := range []string{"openapi", "swagger"} {
		if version := value.At(content, field); version != nil {
			content = value.Merge(content, map[string]any{field: value.Text(version), "info": map[string]any{}})
		}
	}
	return value.Encode(content)
}

// withoutSecrets is the library's message without the parts of the document's URL that may be credentials.
func withoutSecrets(err error, root *url.URL) string {
	text := err.Error()
	for _, secret := range []string{root.User.String(), root.RawQuery} {
		if secret != "" {
			text = strings.ReplaceAll(text, secret, "…")
		}
	}
	return text
}

func (s *service) operation(id string) (*operation, error) {
	switch found := s.operations[id]; len(found) {
	case 0:
		return nil, problem.Validation.New("%s has no operation %q%s", document.Name(s.root), id, nearest.Hint(id, slices.Sorted(maps.Keys(s.operations))))
	case 1:
		if found[0].incomplete {
			return nil, problem.Configuration.New("in %s, the operation %q has a circle of $refs", document.Name(s.root), id)
		}
		return found[0], nil
	default:
		return nil, problem.Configuration.New("%s has %d operations with the id %q", document.Name(s.root), len(found), id)
	}
}
