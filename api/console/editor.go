package console

import (
	"net/http"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/problem"
)

const firstDraft = `document:
  dsl: 1.0.3
  namespace: my-team
  name: request
  version: 1.0.0
  title: A request
do:
  - approve:
      ask:
        prompt: Do you approve?
        mode: approval
        assignment: {role: manager}
`

// draft is the text that was posted, or else that of the version being edited. It keeps that version's documents.
func (v *visit) draft() (draft client.CreateDefinitionParams, err error) {
	base := client.Definition{Definition: firstDraft}
	if name := v.query("name"); name != "" {
		base, err = call(v, client.GetDefinition, client.GetDefinitionParams{Name: name, Version: v.query("version")})
	}
	if v.r.Method == http.MethodPost {
		base.Definition = v.text("definition")
	}
	return client.CreateDefinitionParams{Definition: base.Definition, Documents: base.Documents}, err
}

func (v *visit) checkedDraft() (text string, checked client.Validation, err error) {
	draft, err := v.draft()
	if err == nil {
		checked, err = call(v, client.ValidateDefinition, draft)
	}
	return draft.Definition, checked, err
}

func showEditor(v *visit) error {
	text, checked, err := v.checkedDraft()
	if err != nil {
		return err
	}
	return v.show(frame{title: "Editor", section: "/definitions"}, editorPage(v, text, checked))
}

func checkDraft(v *visit) error {
	_, checked, err := v.checkedDraft()
	if err != nil {
		return err
	}
	return render(v.w, v.r, http.StatusOK, draftChecked(checked))
}

func publish(v *visit) error {
	draft, err := v.draft()
	if err != nil {
		return err
	}
	published, err := call(v, client.CreateDefinition, draft)
	if v.refusal = problem.As(err); err != nil {
		return showEditor(v)
	}
	return v.goTo(link(path("definitions", published.Name), "version", published.Version))
}
