package console

import (
	"cmp"
	"crypto/rand"
	"net/http"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/console/internal/form"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// recentChats is how many of their own instances a visitor is shown.
const recentChats = 8

func showStartable(v *visit) error {
	definitions, err := call(v, client.ListDefinitions, client.ListDefinitionsParams{Paging: v.paging()})
	if err != nil {
		return err
	}
	startable := client.Page[client.StartForm]{NextCursor: definitions.NextCursor}
	for _, d := range definitions.Items {
		// A conflict is a definition that this node cannot run.
		switch workflow, err := call(v, client.GetStartForm, client.GetDefinitionParams{Name: d.Name, Version: d.Version}); {
		case err == nil:
			startable.Items = append(startable.Items, workflow)
		case !problem.HasStatus(err, http.StatusForbidden) && !problem.HasStatus(err, http.StatusConflict):
			return err
		}
	}
	recent, err := call(v, client.ListInstances, client.ListInstancesParams{StartedBy: v.User, Paging: client.Paging{Limit: recentChats}})
	if err != nil {
		return err
	}
	return v.show(frame{title: "Start", section: "/start", plain: true}, startablePage(v, startable, recent.Items))
}

func (v *visit) startForm() (client.StartForm, error) {
	return call(v, client.GetStartForm, client.GetDefinitionParams{Name: v.r.PathValue("name"), Version: v.query("version")})
}

func showStart(v *visit) error {
	workflow, err := v.startForm()
	if err != nil {
		return err
	}
	return v.showOpening(workflow, form.ForInput(workflow.InputSchema, nil), rand.Text())
}

// start sends the form's own idempotency key, so a second click starts nothing more.
func start(v *visit) error {
	workflow, err := v.startForm()
	if err != nil {
		return err
	}
	var instance client.Instance
	input, key := form.ForInput(workflow.InputSchema, v.r.PostForm), v.text("key")
	if v.submit(input, func(entered any) (err error) {
		instance, err = call(v, client.Start, client.StartParams{Name: workflow.Name, Version: workflow.Version, Input: entered, IdempotencyKey: key})
		return err
	}) {
		return v.goTo(path("chat", instance.ID))
	}
	if v.refusal.Status == http.StatusConflict {
		key = rand.Text()
	}
	return v.showOpening(workflow, input, key)
}

func (v *visit) showOpening(workflow client.StartForm, input *form.Field, key string) error {
	return v.show(frame{title: cmp.Or(workflow.Title, workflow.Name), section: "/start", plain: true}, openingPage(v, workflow, input, key))
}
