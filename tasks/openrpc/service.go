package openrpc

import (
	"context"
	"net/url"
	"sync"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks/internal/document"
)

// service is what a call needs of an OpenRPC document.
type service struct {
	root    *url.URL
	servers []server
	methods map[string]*method
}

type server struct {
	Name      string         `json:"name"`
	URL       string         `json:"url"`
	Variables map[string]any `json:"variables"`
}

func readService(ctx context.Context, reader *document.Reader) (*service, error) {
	refs := &references{reader: reader, files: map[string]any{}, ids: map[string]string{}, schemas: map[string]definition{}}
	content, err := refs.file(ctx, reader.Root)
	if err != nil {
		return nil, err
	}
	if value.At(content, "openrpc") == nil {
		return nil, problem.Configuration.New("%s is not an OpenRPC document: it has no `openrpc` field", document.Name(reader.Root))
	}
	var top struct {
		Servers []server `json:"servers"`
		Methods []any    `json:"methods"`
	}
	if _, err := refs.read(ctx, reader.Root, content, &top); err != nil {
		return nil, err
	}
	s := &service{root: reader.Root, servers: top.Servers, methods: map[string]*method{}}
	for _, described := range top.Methods {
		m, err := readMethod(ctx, refs, described)
		if err != nil {
			return nil, err
		}
		s.methods[m.Name] = m
	}
	return s, refs.gatherSchemas(ctx)
}

func readMethod(ctx context.Context, refs *references, described any) (*method, error) {
	m := &method{}
	base, err := refs.read(ctx, refs.reader.Root, described, m)
	if err != nil {
		return nil, err
	}
	properties, required, uses := map[string]any{}, []any{}, []string{}
	for _, described := range m.Params {
		var param struct {
			Name     string `json:"name"`
			Required bool   `json:"required"`
			Schema   any    `json:"schema"`
		}
		at, err := refs.read(ctx, base, described, &param)
		if err != nil {
			return nil, err
		}
		m.names = append(m.names, param.Name)
		if param.Required {
			required = append(required, param.Name)
		}
		if properties[param.Name] = true; param.Schema != nil {
			properties[param.Name] = refs.localize(at, param.Schema, &uses)
		}
	}
	m.schema = sync.OnceValues(func() (*schema.Schema, error) {
		return schema.Compile(map[string]any{
			"$schema":     "http://json-schema.org/draft-07/schema#",
			"properties":  properties,
			"required":    required,
			"definitions": refs.definitions(uses),

			"additionalProperties": false,
		})
	})
	return m, nil
}
