package api

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

func (h *Handler) addOutlines() {
	registry.Handle(h.registry, client.ValidateDefinition, registry.Authors, h.validateDefinition)
	registry.Handle(h.registry, client.GetOutline, registry.AuthorsOrOperators, h.getOutline)
	registry.Handle(h.registry, client.GetStartForm, registry.Members, h.getStartForm)
}

func (h *Handler) validateDefinition(_ context.Context, _ identity.Principal, p client.CreateDefinitionParams) (client.Validation, error) {
	plan, warnings, err := h.config.Engine.Validate([]byte(p.Definition), documentsOf(p))
	if mistakes, ok := errors.AsType[source.Mistakes](err); ok {
		return client.Validation{Mistakes: showMistakes(mistakes), Warnings: showMistakes(warnings)}, nil
	} else if err != nil {
		return client.Validation{}, err
	}
	return client.Validation{Warnings: showMistakes(warnings), Outline: &client.Outline{Tasks: outlineList(plan.Do)}}, nil
}

func (h *Handler) getOutline(ctx context.Context, who identity.Principal, p client.GetDefinitionParams) (client.Outline, error) {
	plan, err := h.config.Engine.Plan(ctx, who.Tenant, p.Name, p.Version)
	if err != nil {
		return client.Outline{}, err
	}
	return client.Outline{Tasks: outlineList(plan.Do)}, nil
}

func (h *Handler) getStartForm(ctx context.Context, who identity.Principal, p client.GetDefinitionParams) (client.StartForm, error) {
	plan, err := h.config.Engine.StartablePlan(ctx, who, p.Name, p.Version)
	if err != nil {
		return client.StartForm{}, err
	}
	form := client.StartForm{Name: plan.Name, Version: plan.Version, Title: plan.Title, Summary: plan.Summary}
	if plan.Input.Schema != nil {
		form.InputSchema = plan.Input.Schema.Document()
	}
	return form, nil
}

func showMistakes(mistakes source.Mistakes) (shown []client.Mistake) {
	for _, m := range mistakes {
		shown = append(shown, client.Mistake{Line: m.Line, Column: m.Column, Message: m.Message})
	}
	return shown
}

func outlineList(list dsl.List) (tasks []client.OutlineTask) {
	for _, task := range list {
		tasks = append(tasks, outlineTask(task))
	}
	return tasks
}

func outlineTask(task *dsl.Task) client.OutlineTask {
	shown := client.OutlineTask{Task: task.Pointer, Name: task.Name, Kind: kindOf(task), Routes: routesOf(task)}
	add := func(label string, list dsl.List) {
		if len(list) > 0 {
			shown.Lists = append(shown.Lists, client.OutlineList{Label: label, Tasks: outlineList(list)})
		}
	}
	switch body := task.Body.(type) {
	case *dsl.Do:
		add("", body.Tasks)
	case *dsl.For:
		shown.Detail = "each " + body.Each
		add("", body.Do)
	case *dsl.Fork:
		if body.Compete {
			shown.Detail = "first to finish"
		}
		for _, branch := range body.Branches {
			add("", dsl.List{branch})
		}
	case *dsl.Try:
		if body.Retry != nil {
			shown.Detail = "with retries"
		}
		add("try", body.Tasks)
		add("catch", body.Do)
	case *dsl.Ask:
		shown.Detail = string(body.Mode)
	case *dsl.Function:
		shown.Detail = body.Task.Name
	case *dsl.Call:
		shown.Detail = body.Type
	}
	return shown
}

// kindOf asks for do last, since a for has one too.
func kindOf(task *dsl.Task) string {
	for _, field := range []string{"ask", "assert", "call", "emit", "for", "fork", "listen", "raise", "run", "set", "switch", "try", "wait"} {
		if _, has := task.Definition[field]; has {
			return field
		}
	}
	return "do"
}

func routesOf(task *dsl.Task) (routes []client.OutlineRoute) {
	add := func(label string, then dsl.Then) {
		routes = append(routes, client.OutlineRoute{Label: label, Then: string(cmp.Or(then, dsl.Continue))})
	}
	switch body := task.Body.(type) {
	case *dsl.Raise:
	case *dsl.Switch:
		for _, choice := range body.Cases {
			add(choice.Name, choice.Then)
		}
		if !slices.ContainsFunc(body.Cases, func(choice dsl.Case) bool { return choice.When == nil }) {
			add("otherwise", task.Then)
		}
	case *dsl.Try:
		if add("", task.Then); body.Then != "" {
			add("caught", body.Then)
		}
	default:
		add("", task.Then)
	}
	if then := value.At(task.Definition, "with", "onInvalidOutput", "then"); then != nil {
		add("invalid output", dsl.Then(value.Text(then)))
	}
	if task.If != nil {
		add("skipped", dsl.Continue)
	}
	return routes
}
