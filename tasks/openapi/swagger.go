package openapi

import (
	"cmp"
	"encoding/json"
	"maps"
	"net/url"
	"slices"

	"github.com/getkin/kin-openapi/openapi2"
	"github.com/getkin/kin-openapi/openapi2conv"
	"github.com/getkin/kin-openapi/openapi3"

	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
)

const (
	// collectionFormat carries how Swagger 2 writes an array through the conversion, which drops
	// the default, tsv, and the format of anything outside the query.
	collectionFormat = "x-collectionFormat"
	// bodyName is where the conversion leaves the name of a body parameter.
	bodyName = "x-originalParamName"
)

func loadSwagger(content []byte, loader *openapi3.Loader, root *url.URL) (*openapi3.T, error) {
	var swagger openapi2.T
	if err := json.Unmarshal(content, &swagger); err != nil {
		return nil, err
	}
	if slices.Contains(swagger.Schemes, "https") {
		swagger.Schemes = []string{"https"}
	} else if len(swagger.Schemes) == 0 {
		swagger.Schemes = []string{cmp.Or(root.Scheme, "https")}
	}
	parameters := slices.Collect(maps.Values(swagger.Parameters))
	for _, item := range swagger.Paths {
		if item == nil {
			continue
		}
		parameters = append(parameters, item.Parameters...)
		for _, op := range item.Operations() {
			parameters = append(parameters, op.Parameters...)
			if len(op.Consumes) == 0 && len(swagger.Consumes) == 0 {
				op.Consumes = impliedMediaTypes(slices.Concat(item.Parameters, op.Parameters))
			}
		}
	}
	for _, p := range parameters {
		if p != nil && p.Type.Is("array") {
			p.Extensions = value.Merge(p.Extensions, map[string]any{collectionFormat: cmp.Or(p.CollectionFormat, "csv")})
		}
	}
	return openapi2conv.ToV3WithLoader(&swagger, loader, root)
}

// impliedMediaTypes is for an operation that does not say what it consumes.
func impliedMediaTypes(parameters openapi2.Parameters) []string {
	switch {
	case slices.ContainsFunc(parameters, func(p *openapi2.Parameter) bool { return p != nil && p.Type.Is("file") }):
		return []string{httpcall.Multipart}
	case slices.ContainsFunc(parameters, func(p *openapi2.Parameter) bool { return p != nil && p.In == "formData" }):
		return []string{httpcall.Form}
	}
	return nil
}
