package rule

import (
	"context"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/rulesets"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/rulecall"
)

// NewApproval returns the task type with which the built-in workflow reads and activates a rule set.
func NewApproval(sets *rulesets.Catalog) tasks.Type { return approval{sets} }

type approval struct{ sets *rulesets.Catalog }

const notYours = "only the built-in workflow " + rulesets.ApprovalName + " may call rule-approval"

func (approval) Spec() tasks.Spec {
	return tasks.Spec{Name: "rule-approval", Prepare: func(with, workflow map[string]any) (map[string]any, []tasks.Mistake) {
		document := workflow["document"]
		if value.Text(value.At(document, "namespace"))+"."+value.Text(value.At(document, "name")) != rulesets.ApprovalName {
			return nil, []tasks.Mistake{{Message: notYours}}
		}
		return with, nil
	}}
}

func (a approval) Run(ctx context.Context, call *tasks.Call) (tasks.Result, error) {
	// The approver is only an argument, so it is believed only from the workflow that asked them.
	if call.Workflow != rulesets.ApprovalName || call.StartedBy.User != identity.Engine {
		return tasks.Result{}, problem.Authorization.New(notYours)
	}
	var with struct {
		Step     string `json:"step"`
		Name     string `json:"name"`
		Revision int    `json:"revision"`
		Digest   string `json:"digest"`
		Approver string `json:"approver"`
	}
	if err := value.Into(call.Arguments, &with); err != nil {
		return tasks.Result{}, err
	}
	var result tasks.Result
	err := rulecall.Patiently(ctx, func() error {
		if with.Step == "activate" {
			approver := identity.Principal{Tenant: call.StartedBy.Tenant, User: with.Approver}
			return a.sets.Approve(ctx, approver, with.Name, with.Revision, with.Digest)
		}
		review, err := a.sets.Review(ctx, call.StartedBy.Tenant, with.Name, with.Revision)
		result.Output = value.From(review)
		return err
	})
	return result, err
}
