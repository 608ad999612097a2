package agent

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/light-workflow/light-workflow/internal/agents"
	"github.com/light-workflow/light-workflow/internal/models"
	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks/internal/rulecall"
)

// choose finds who is to answer: a mock, an outside agent or a model.
func (c *consultation) choose(ctx context.Context) (asker, error) {
	if c.Mock {
		return c.mock()
	}
	tenant := c.call.StartedBy.Tenant
	var all, skills, tools map[string]agents.Entry
	var routes map[string]*models.Route
	err := rulecall.Patiently(ctx, func() error {
		var errs [4]error
		all, errs[0] = c.Catalog.Entries(ctx, tenant, agents.Agent)
		skills, errs[1] = c.Catalog.Entries(ctx, tenant, agents.Skill)
		tools, errs[2] = c.Catalog.Entries(ctx, tenant, agents.Tool)
		routes, errs[3] = c.Catalog.Routes(ctx, tenant)
		return errors.Join(errs[:]...)
	})
	if err != nil {
		return nil, err
	}
	agent, known := all[c.with.Agent]
	if !known {
		return nil, problem.Configuration.New("the catalog has no agent %.200q (publish it with `apply`, or try the workflow with --mock-agents)%s",
			c.with.Agent, nearest.Hint(c.with.Agent, slices.Sorted(maps.Keys(all))))
	}
	c.history.Version, c.history.Revision = agent.Version, agent.Revision
	chosen, err := c.skills(agent, skills)
	if err != nil {
		return nil, err
	}
	p, err := c.prompt(agent, chosen, tools)
	switch {
	case err != nil:
		return nil, err
	case agent.Service != nil && c.with.Mode == serviceMode:
		return c.service(*agent.Service, p), nil
	case agent.Service != nil:
		return nil, problem.Configuration.New("%s is an outside agent, so the task must say mode: service", agent.Name)
	case c.with.Mode == serviceMode:
		return nil, problem.Configuration.New("the task says mode: service, but the agent %s has no `service`", agent.Name)
	}

	name := cmp.Or(c.with.Route, agent.Route)
	switch c.history.Route = name; {
	case name != agent.Route && !slices.Contains(agent.AllowedRoutes, name):
		return nil, problem.Authorization.New("the agent %s may not use the model route %.200q: it is not among its allowedRoutes", agent.Name, name)
	case routes[name] == nil:
		return nil, problem.Configuration.New("the agent %s needs the model route %q, which no admin has applied", agent.Name, name)
	case routes[name].IsMock():
		return c.mock()
	}
	return c.native(ctx, agent, routes[name], p)
}

func (c *consultation) skills(agent agents.Entry, all map[string]agents.Entry) (chosen []agents.Entry, _ error) {
	names := agent.Skills
	if skill := c.with.Skill; skill != "" {
		if !slices.Contains(names, skill) {
			return nil, problem.Configuration.New("the agent %s has no skill %.200q%s", agent.Name, skill, nearest.Hint(skill, names))
		}
		names = []string{skill}
	}
	c.history.Skills = map[string]int{}
	for _, name := range names {
		skill, known := all[name]
		if !known {
			return nil, problem.Configuration.New("the agent %s has the skill %q, which is not in the catalog: publish it with `apply`", agent.Name, name)
		}
		chosen, c.history.Skills[name] = append(chosen, skill), skill.Revision
	}
	return chosen, nil
}

func (c *consultation) mock() (asker, error) {
	output, given := c.call.Arguments["mockOutput"]
	if !given {
		return nil, problem.Configuration.New("the agent %s is mocked, but the task has no mockOutput", c.with.Agent)
	}
	c.history.Mock = true
	return func(context.Context, []rejection) (string, error) {
		c.history.tried(models.Try{Provider: string(models.Mock)})
		return string(value.Encode(output)), nil
	}, nil
}
