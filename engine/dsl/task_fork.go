package dsl

import "github.com/light-workflow/light-workflow/internal/source"

func (c *compiler) forkTask(task source.Node, s scope) Body {
	n, fork := task.At("fork"), &Fork{}
	fork.Compete, _ = n.At("compete").Value.(bool)
	branches := n.At("branches")
	for _, branch := range c.members(branches, "task") {
		fork.Branches = append(fork.Branches, c.alone(branch.Node, branch.pointerIn(s.pointer+"/fork/branches"), s))
	}
	if limit := c.options.Limits.Branches; len(fork.Branches) > limit {
		c.add(branches.KeyMistake("the fork has %d branches, and the limit is %d", len(fork.Branches), limit))
	}
	if list, ok := branches.Value.([]any); ok && len(list) == 0 && fork.Compete {
		c.add(branches.KeyMistake("a fork that competes needs a branch that can win"))
	}
	return fork
}
