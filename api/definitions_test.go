package api_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/identity"
)

var (
	_ = guarded(client.CreateDefinition, authors, 200, given(client.CreateDefinitionParams{Definition: apitest.Workflow("new", echoes)}))
	_ = guarded(client.GetDefinition, []persona{author, operator, admin}, 404, given(client.GetDefinitionParams{Name: "test.waits"}))
	_ = guarded(client.ListDefinitions, members, 200, given(client.ListDefinitionsParams{}))
)

func TestPublishingAndReadingDefinitions(t *testing.T) {
	t.Parallel()
	ann := apitest.New(t, apitest.Options{}).User("ann", identity.Author)
	params := client.CreateDefinitionParams{
		Definition: apitest.Workflow("order", "input: {schema: {resource: {endpoint: 'file:order.json'}}}\n"+echoes),
		Documents:  map[string]string{"file:order.json": `{"required": ["item"], "description": "` + strings.Repeat("long ", 500) + `"}`},
	}
	first := apitest.Must(t, ann, client.CreateDefinition, params)
	if again := apitest.Must(t, ann, client.CreateDefinition, params); again.Digest != first.Digest || first.Digest == "" {
		t.Errorf("the same text gave %+v, then %+v", first, again)
	}
	apitest.Refused(t, 409, ann, client.CreateDefinition, client.CreateDefinitionParams{Definition: apitest.Workflow("order", waits)})
	if p := apitest.Refused(t, 422, ann, client.Start, client.StartParams{Name: "test.order"}); !strings.Contains(fmt.Sprint(p.Detail, p.Errors), "item") {
		t.Errorf("the refusal of the input does not name the field: %+v", p)
	}
	p := apitest.Refused(t, 422, ann, client.CreateDefinition, client.CreateDefinitionParams{Definition: apitest.Workflow("bad", "do: [{a: {wiat: PT1S}}]")})
	if len(p.Errors) == 0 || !strings.Contains(p.Errors[0].Location, "2:") {
		t.Errorf("the mistake has no line: %+v", p)
	}

	later := strings.Replace(apitest.Workflow("order", waits), "version: 1.0.0", "version: 1.10.0", 1)
	apitest.Must(t, ann, client.CreateDefinition, client.CreateDefinitionParams{Definition: later})
	if got := apitest.Must(t, ann, client.GetDefinition, client.GetDefinitionParams{Name: "test.order"}); got.Definition != later || got.PublishedBy != "ann" {
		t.Errorf("the latest is %+v", got)
	}
	got := apitest.Must(t, ann, client.GetDefinition, client.GetDefinitionParams{Name: "test.order", Version: "1.0.0"})
	if got.Definition != params.Definition || got.Documents["file:order.json"] != params.Documents["file:order.json"] {
		t.Errorf("1.0.0 is %+v", got)
	}
	apitest.Refused(t, 404, ann, client.GetDefinition, client.GetDefinitionParams{Name: "test.order", Version: "2.0.0"})

	var versions []string
	for d, err := range client.All(t.Context(), ann.Client, client.ListDefinitions, client.ListDefinitionsParams{AllVersions: true, Paging: client.Paging{Limit: 1}}) {
		if err != nil || d.Definition != "" {
			t.Fatalf("listed %+v, %v", d, err)
		}
		versions = append(versions, d.Version)
	}
	if !slices.Equal(versions, []string{"1.10.0", "1.0.0"}) {
		t.Errorf("listed %v", versions)
	}
}
