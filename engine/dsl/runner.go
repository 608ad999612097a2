package dsl

import (
	"cmp"
	"io/fs"
	"path"

	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/source"
)

// runnerRequest reads what a task asks of a runner, over what its workflow asks for all of them.
// It gives nil for a call that neither needs a runner nor has one in its own metadata.
func (c *compiler) runnerRequest(task source.Node, needed bool) *lease.Request {
	own, shared := task.At("metadata", "lightWorkflow"), c.settings()
	if !needed && !own.At("runner").Exists() {
		return nil
	}
	text := func(path ...string) string { return cmp.Or(own.At(path...).Text(), shared.At(path...).Text()) }
	profile := func(n source.Node) string {
		return cmp.Or(n.At("runner", "executionProfile").Text(), n.At("security", "executionProfile").Text())
	}
	r := &lease.Request{
		Pool: text("runner", "runnerPool"), Profile: cmp.Or(profile(own), profile(shared)), Template: text("runner", "commandTemplateId"),
		Isolation: lease.Isolation(text("security", "sandbox", "mode")),
		Artifacts: c.filePatterns(own.At("artifacts")), Restore: c.filePatterns(own.At("restoreArtifacts")),
	}
	if floor := lease.Isolation(shared.At("security", "sandbox", "mode").Text()); r.Isolation.Weaker(floor) {
		c.add(own.At("security", "sandbox", "mode").Mistake("a task may ask for stricter isolation than its workflow's %s, but not for weaker", floor))
	}
	for _, settings := range []source.Node{shared, own} {
		for _, item := range settings.At("runner", "capabilities").Items() {
			r.Capabilities = append(r.Capabilities, item.Text())
		}
	}
	for _, item := range own.At("security", "secrets").Items() {
		if r.Secrets = append(r.Secrets, item.Text()); !c.secrets[item.Text()] {
			c.add(item.Mistake("%s", c.undeclaredSecret(item.Text())))
		}
	}
	if secrets := shared.At("security", "secrets"); secrets.Exists() {
		c.add(secrets.KeyMistake("a runner is given secrets task by task; move this to the metadata of the tasks that need them"))
	}
	return r
}

func (c *compiler) filePatterns(list source.Node) (patterns []string) {
	for _, item := range list.Items() {
		if _, err := path.Match(item.Text(), ""); err != nil || !fs.ValidPath(item.Text()) {
			c.add(item.Mistake("an artifact is a path or a pattern inside the workspace, such as dist/*.tar.gz, with no leading / and no . or .. step"))
		}
		patterns = append(patterns, item.Text())
	}
	return patterns
}

// checkRunsHere refuses a runner's settings on a task that stays on the server, where they would guard nothing.
func (c *compiler) checkRunsHere(task source.Node, body Body) {
	if call, isCall := body.(*Call); body == nil || isCall && call.Runner != nil {
		return
	}
	for _, name := range []string{"runner", "security", "artifacts", "restoreArtifacts"} {
		if setting := task.At("metadata", "lightWorkflow", name); setting.Exists() {
			c.add(setting.KeyMistake("%s is for a task on a runner: a process, or a call of a task type that has lightWorkflow.runner", name))
		}
	}
}
