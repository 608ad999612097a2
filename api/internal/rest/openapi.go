package rest

import (
	"encoding/json"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// Document writes the OpenAPI document of the routes that have a Doc.
func Document(schemas huma.Registry, routes []registry.Route, version string) ([]byte, error) {
	document := &huma.OpenAPI{
		OpenAPI: "3.1.0",
		Info: &huma.Info{Title: "Light Workflow", Version: version,
			Description: "An operationId with a dot in it is also a JSON-RPC 2.0 method at /rpc, with the same params in one object."},
		Components: &huma.Components{
			Schemas:         schemas,
			SecuritySchemes: map[string]*huma.SecurityScheme{"bearer": {Type: "http", Scheme: "bearer"}},
		},
	}
	refused := &huma.Response{Description: "Refused or failed", Content: map[string]*huma.MediaType{
		"application/problem+json": {Schema: schemas.Schema(reflect.TypeFor[problem.Problem](), true, "")},
	}}
	for _, route := range routes {
		if doc := route.Doc; doc != nil {
			doc.Method, doc.Path, _ = strings.Cut(route.Pattern, " ")
			doc.Description = strings.TrimSpace("For " + route.Access.String() + ". " + doc.Description)
			doc.Responses["default"] = refused
			if !route.Access.IsPublic() {
				doc.Security = []map[string][]string{{"bearer": {}}}
			}
			document.AddOperation(doc)
		}
	}
	// Results will gain fields, which a generated client must not take for errors.
	for _, s := range schemas.Map() {
		s.AdditionalProperties = nil
	}
	return json.Marshal(document)
}

func (e endpoint) describe() *huma.Operation {
	group, _, _ := strings.Cut(e.Method, ".")
	doc := &huma.Operation{
		OperationID: e.Method, Summary: e.Summary, Tags: []string{group},
		Responses: map[string]*huma.Response{"200": {Description: http.StatusText(http.StatusOK), Content: asJSON(e.Result)}},
	}
	body := &huma.Schema{Type: huma.TypeObject, Properties: map[string]*huma.Schema{}, AdditionalProperties: false}
	for _, name := range slices.Sorted(maps.Keys(e.Params.Properties)) {
		s, required := e.Params.Properties[name], slices.Contains(e.Params.Required, name)
		switch {
		case slices.Contains(e.inPath, name):
			doc.Parameters = append(doc.Parameters, &huma.Param{Name: name, In: "path", Required: true, Schema: s, Description: s.Description})
		case !e.hasBody:
			doc.Parameters = append(doc.Parameters, &huma.Param{Name: name, In: "query", Required: required, Schema: s, Description: s.Description})
		case required:
			body.Required = append(body.Required, name)
			fallthrough
		default:
			body.Properties[name] = s
		}
		if header := e.Headers[name]; header != "" {
			doc.Parameters = append(doc.Parameters, &huma.Param{Name: header, In: "header", Schema: s, Description: "Stands for " + name + " where that is not given."})
		}
	}
	if len(body.Properties) > 0 {
		doc.RequestBody = &huma.RequestBody{Required: len(body.Required) > 0, Content: asJSON(body)}
	}
	return doc
}

func asJSON(s *huma.Schema) map[string]*huma.MediaType {
	return map[string]*huma.MediaType{"application/json": {Schema: s}}
}
