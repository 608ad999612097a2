package lease

import (
	"errors"
	"slices"
)

// CommandTool is the tool with which an agent runs commands.
const CommandTool = "run_command"

// checkAgent holds whatever else the profile allows, since a model does what any text that it reads talks it into.
func checkAgent(t Task, terms Terms, profile Profile) error {
	tools, _ := t.Arguments["tools"].([]any)
	switch {
	case t.Type != "agent":
	case len(terms.Secrets) > 0:
		return errors.New("an agent is given no secrets; use them in a later task, in a fresh sandbox")
	case len(tools) > 0 && terms.Isolation == None:
		return errors.New("its sandbox is none, so there is no workspace for an agent's tools")
	case slices.Contains(tools, any(CommandTool)) && !slices.Contains(profile.Commands, "*"):
		return errors.New(`the tool ` + CommandTool + ` needs commands: ["*"], since no template can foresee a model's commands`)
	}
	return nil
}
