package api_test

import (
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/light-workflow/light-workflow/api/internal/apitest"
)

func TestTheOpenAPIDocumentIsValidAndWhole(t *testing.T) {
	t.Parallel()
	s := apitest.New(t, apitest.Options{})
	document, err := openapi3.NewLoader().LoadFromData([]byte(s.Bearer("").Send(t, "GET /openapi.json", "").Body))
	if err == nil {
		err = document.Validate(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
	for name, operation := range s.Handler.Registry().Operations {
		method, path, _ := strings.Cut(operation.Route, " ")
		described := document.Paths.Value(path).GetOperation(method)
		if described == nil || described.OperationID != name || described.Summary == "" || described.Security == nil || !strings.HasPrefix(path, "/v1/") {
			t.Errorf("%s is described as %+v", name, described)
		}
	}
	start := document.Paths.Value("/v1/instances").Post
	if body := start.RequestBody.Value.Content.Get("application/json").Schema.Value; strings.Join(body.Required, ",") != "name" ||
		start.Parameters.GetByInAndName("header", "Idempotency-Key") == nil {
		t.Errorf("workflow.start is described as %+v", start)
	}
}
