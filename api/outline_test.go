package api_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/value"
)

var (
	_ = guarded(client.ValidateDefinition, authors, 200, given(client.CreateDefinitionParams{Definition: apitest.Workflow("new", echoes)}))
	_ = guarded(client.GetOutline, []persona{author, operator, admin}, 404, given(client.GetDefinitionParams{Name: "test.waits"}))
	_ = guarded(client.GetStartForm, members, 404, given(client.GetDefinitionParams{Name: "test.waits"}))
)

func TestValidationGivesMistakesOrAnOutline(t *testing.T) {
	t.Parallel()
	ann := apitest.New(t, apitest.Options{}).User("ann", identity.Author)
	validate := func(body string) client.Validation {
		return apitest.Must(t, ann, client.ValidateDefinition, client.CreateDefinitionParams{Definition: apitest.Workflow("draft", body)})
	}
	if bad := validate("do:\n- a: {wiat: PT1S}"); len(bad.Mistakes) != 1 || bad.Mistakes[0].Line != 3 || bad.Outline != nil {
		t.Errorf("got %+v", bad)
	}

	good := validate(`do:
- pick: {switch: [{big: {when: .n > 1, then: guard}}]}
- each: {for: {in: .items}, do: [{a: {wait: PT1S}}], then: end}
- guard: {if: .on, try: [{b: {wait: PT1S}}], catch: {do: [{c: {wait: PT1S}}], then: pick}}`)
	var lines []string
	for _, task := range good.Outline.Tasks {
		lines = append(lines, fmt.Sprint(task.Task, " ", task.Kind, " ", len(task.Lists), task.Routes))
	}
	want := "/do/0/pick switch 0 [{big guard} {otherwise continue}]\n/do/1/each for 1 [{ end}]\n" +
		"/do/2/guard try 2 [{ continue} {caught pick} {skipped continue}]"
	if got := strings.Join(lines, "\n"); got != want {
		t.Errorf("got\n%s", got)
	}
	apitest.Refused(t, 404, ann, client.GetOutline, client.GetDefinitionParams{Name: "test.draft"})
}

func TestAStartFormIsForThoseWhoMayStart(t *testing.T) {
	t.Parallel()
	s := apitest.New(t, apitest.Options{})
	params := client.GetDefinitionParams{Name: s.Publish("pay", "metadata: {lightWorkflow: {startRoles: [clerk]}}\ninput: {schema: {document: {type: object}}}\n"+echoes)}
	if form := apitest.Must(t, s.User("cleo", "clerk"), client.GetStartForm, params); value.At(form.InputSchema, "type") != "object" {
		t.Errorf("got %+v", form)
	}
	apitest.Refused(t, 403, s.User("sam"), client.GetStartForm, params)
}
