package agents

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strconv"

	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/source"
)

// CheckLinks warns of what an applied file names and the tenant lacks, and of tools that a skill's
// workflow calls and the skill does not list. These are not mistakes, since files come in any order.
func (c *Catalog) CheckLinks(ctx context.Context, tenant string, file *File) (source.Mistakes, error) {
	skills, skillsErr := c.Entries(ctx, tenant, Skill)
	tools, toolsErr := c.Entries(ctx, tenant, Tool)
	routes, routesErr := c.Routes(ctx, tenant)
	if err := errors.Join(skillsErr, toolsErr, routesErr); err != nil {
		return nil, err
	}
	var warnings source.Mistakes
	for _, entry := range file.Entries {
		n := file.node(entry)
		warnings = slices.Concat(warnings, unknown(n.At("skills"), Skill, skills), unknown(n.At("tools"), Tool, tools),
			unknown(n.At("route"), "model route", routes), unknown(n.At("allowedRoutes"), "model route", routes))
		for i, link := range entry.Workflows {
			at := n.At("workflows", strconv.Itoa(i), "name")
			workflow, err := c.workflow(ctx, tenant, link)
			if errors.Is(err, record.ErrNotFound) {
				warnings = append(warnings, at.Mistake("the workflow %s is not published%s", link.Name, inVersion(link)))
				continue
			} else if err != nil {
				return nil, err
			}
			for _, call := range unlinked(workflow.At(), entry) {
				warnings = append(warnings, at.Mistake("%s calls the tool %q, which is not among this skill's tools", link.Name, call.Text()))
			}
		}
	}
	return warnings.Sorted(), nil
}

// CheckWorkflow warns of the tools that a published workflow calls, and that a skill which links to it does not list.
func (c *Catalog) CheckWorkflow(ctx context.Context, tenant, name, version, file string, text []byte) (source.Mistakes, error) {
	skills, err := c.Entries(ctx, tenant, Skill)
	if err != nil {
		return nil, err
	}
	var workflow *source.Document
	var warnings source.Mistakes
	for _, skill := range skills {
		if !slices.ContainsFunc(skill.Workflows, func(l Link) bool { return l.Name == name && (l.Version == "" || l.Version == version) }) {
			continue
		}
		if workflow == nil {
			if workflow, err = source.Parse(file, text, c.limits); err != nil {
				return nil, err
			}
		}
		for _, call := range unlinked(workflow.At(), skill) {
			warnings = append(warnings, call.Mistake("the skill %s links to this workflow, but not to the tool %q", skill.Name, call.Text()))
		}
	}
	return warnings.Sorted(), nil
}

// unknown checks one name, or a list of them.
func unknown[T any](n source.Node, kind string, known map[string]T) (warnings source.Mistakes) {
	for _, item := range n.Items() {
		warnings = append(warnings, unknown(item, kind, known)...)
	}
	if _, found := known[n.Text()]; n.Text() != "" && !found {
		warnings = append(warnings, n.Mistake("there is no %s %q yet%s", kind, n.Text(), nearest.Hint(n.Text(), slices.Sorted(maps.Keys(known)))))
	}
	return warnings
}

func inVersion(link Link) string {
	if link.Version == "" {
		return ""
	}
	return " in version " + link.Version
}

func (c *Catalog) workflow(ctx context.Context, tenant string, link Link) (_ *source.Document, err error) {
	if link.Version == "" {
		if link.Version, err = c.store.LatestVersion(ctx, tenant, link.Name); err != nil {
			return nil, err
		}
	}
	definition, err := c.store.Definition(ctx, tenant, link.Name, link.Version)
	if err != nil {
		return nil, err
	}
	return source.Parse(link.Name, definition.Source, c.limits)
}

// unlinked finds where, at any depth, a `call: mcp` names a tool that the skill does not list. A
// name that is an expression is found too, since it could be any.
func unlinked(n source.Node, skill Entry) (calls []source.Node) {
	if with := n.At("with"); n.At("call").Text() == "mcp" {
		tool := with.At("tool")
		if with.At("method").Text() == "tools/call" {
			tool = with.At("parameters", "name")
		}
		if tool.Exists() && !slices.Contains(skill.Tools, tool.Text()) {
			return []source.Node{tool}
		}
		return nil
	}
	for field := range n.Fields() {
		calls = append(calls, unlinked(field, skill)...)
	}
	for _, item := range n.Items() {
		calls = append(calls, unlinked(item, skill)...)
	}
	return calls
}
