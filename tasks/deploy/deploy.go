// Package deploy says how `call: deploy` is written. Only a runner does the work, so a server links
// no Kubernetes or Git client and holds no cluster's credentials.
package deploy

import (
	"context"
	_ "embed" // for the schema
	"slices"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/tasks"
)

//go:embed schema.json
var format []byte

// New returns the task type as a server has it: it can be checked and leased, and refuses to run.
func New() tasks.Type { return taskType{} }

type taskType struct{}

func (taskType) Spec() tasks.Spec {
	return tasks.Spec{Name: "deploy", Schema: format, Prepare: prepare, NeedsRunner: func(map[string]any) bool { return true }}
}

func (taskType) Run(context.Context, *tasks.Call) (tasks.Result, error) {
	return tasks.Result{}, problem.Configuration.New("call: deploy runs only on a runner, and never on the server")
}

func prepare(with, _ map[string]any) (map[string]any, []tasks.Mistake) {
	action, _ := with["action"].(string)
	renders := slices.Contains([]string{"render", "dryRun", "diff", "apply", "deploy"}, action)
	var mistakes []tasks.Mistake
	if renders && with["template"] == nil {
		mistakes = append(mistakes, tasks.Mistake{Path: "action", Message: "the action " + action + " needs a template"})
	}
	if renders && with["revision"] != nil {
		mistakes = append(mistakes, tasks.Mistake{Path: "revision", Message: "revision is for the action rollback"})
	}
	return nil, mistakes
}
