package dsl

import (
	"strings"

	"github.com/light-workflow/light-workflow/internal/source"
)

func (c *compiler) workflow() {
	root, plan := c.root, c.plan
	if root.Object() == nil {
		c.add(root.Mistake("a workflow is an object with the fields document and do"))
		return
	}
	c.add(root.Check(workflowFormat(), nil)...)
	c.unsupported(root.At("use", "catalogs"), "use.catalogs")
	if mode := root.At("evaluate", "mode"); mode.Text() == "loose" {
		c.add(mode.Mistake("evaluate.mode: loose is not supported; write expressions in ${ }"))
	}

	document := root.At("document")
	plan.Name = document.At("namespace").Text() + "." + document.At("name").Text()
	plan.Version = document.At("version").Text()
	plan.Title, plan.Summary = document.At("title").Text(), document.At("summary").Text()
	plan.Tool = c.settings().At("tool").Value == true
	for _, role := range c.settings().At("startRoles").Items() {
		plan.StartRoles = append(plan.StartRoles, role.Text())
	}

	plan.Flow, c.language = chooseFlow(root)
	c.declareSecrets(root.At("use", "secrets"))
	c.declareExtensions(root.At("use", "extensions"))

	var top scope
	plan.Input = c.stage(root.At("input"), "from", top)
	plan.Output = c.stage(root.At("output"), "as", top)
	plan.Timeout = c.timeout(root.At("timeout"), top)
	plan.Schedule, plan.Cap = c.schedule(root.At("schedule")), c.concurrency(c.settings().At("concurrency"))
	plan.Do = c.list(root.At("do"), "/do", top)
	for named := range root.At("outputSchemas").Fields() {
		c.compileSchema(named, named.Value)
	}
	c.checkUnused()
	c.reportStrays()
}

// settings finds metadata.lightWorkflow in either of its places.
func (c *compiler) settings() source.Node {
	inner, outer := c.settingsIn(c.root.At("document", "metadata")), c.settingsIn(c.root.At("metadata"))
	if !inner.Exists() {
		return outer
	}
	if outer.Exists() {
		c.add(outer.KeyMistake("metadata.lightWorkflow is also in document.metadata, on line %d; keep one", inner.Line()))
	}
	return inner
}

var separators = strings.NewReplacer("-", "", "_", "", " ", "")

// settingsIn refuses other spellings of lightWorkflow. They would pass as free metadata, and guard nothing.
func (c *compiler) settingsIn(metadata source.Node) source.Node {
	const key = "lightWorkflow"
	for field := range metadata.Fields() {
		if field.Name != key && strings.EqualFold(separators.Replace(field.Name), key) {
			c.add(field.KeyMistake("%.64q would have no effect; write %q", field.Name, key))
		}
	}
	return metadata.At(key)
}
